// Chooses the tiles that a view wants: in sight or casting a shadow into it, and so fine that no
// cell is larger than a pixel. viewer/web/selection.js does the same in the browser.
#pragma once

#include "viewer/scene/camera.h"
#include "viewer/scene/look.h"
#include "viewer/terrain/field.h"
#include "viewer/terrain/planes.h"

/// The most tiles that a picture of that many pixels may want, by the memory that they take.
int hg_tile_budget(double pixels, hg_plane_set planes);

typedef struct {
    hg_tile *tiles; ///< coarse before fine, and near before far; the caller frees them
    int count;
    /// The largest cell that it accepted, in those of level 0, for each metre from the eye. 0 when
    /// the level does not change with distance.
    double cell_per_m;
} hg_selection;

/// With `is_whole` it wants every tile. Otherwise cells grow as far as `budget` needs.
hg_selection hg_select_tiles(const hg_field *field, const hg_view *view, const hg_look *look,
                             bool is_whole, int budget);

/// Some cells of level 0, between two samples, as a box in the viewer's space.
void hg_cells_box(const hg_field *field, hg_rect cells, const int samples[2], double exaggeration,
                  hg_vector box[2]);
