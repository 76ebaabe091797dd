// The cells of an output as a mesh needs them: all in memory, with the zones to follow.
#pragma once

#include "common/format/ramp.h"
#include "prep/write/mesh/zones.h"
#include "prep/write/product.h"

typedef struct {
    /// The heights are within the range, those outside too. A clip that ends on the map adds a
    /// margin, so that the mesh can reach it beyond the outer cells' centres.
    hg_cells cells;
    hg_height_summary heights; ///< of the cells inside; for a mesh in colour
    float lowest_m;
    bool has_classes; ///< more than ground and water can be told
    bool has_zones;
    hg_zones zones;
} hg_mesh_map;

/// `followed` gives, by hg_class, the class whose zone each belongs to; NULL is one for all.
/// Release the map whether or not this succeeds.
bool hg_read_mesh_map(const hg_product *product, const uint8_t *followed, hg_mesh_map *map,
                      hg_error *error);
void hg_mesh_map_free(hg_mesh_map *map);
