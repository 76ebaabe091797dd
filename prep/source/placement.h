// Where the sources lie in the output's CRS, which of them count, and on which cells the work is
// done.
#pragma once

#include "prep/source/catalog.h"

typedef struct {
    hg_source *source;
    hg_box box;        ///< in the output's CRS
    double cell_m;     ///< roughly
    int survey;        ///< its date, or 0 when it may share holes with any other
    bool starts_tier;  ///< it and the later ones stay out of the holes of those before
    hg_rect footprint; ///< in working cells
} hg_placed;

/// In the order in which they win where they overlap: finest, first named, newest.
typedef struct {
    hg_placed *items;
    int count;
} hg_placed_list;

typedef struct {
    const hg_crs *crs;
    hg_lattice lattice;
    double cell_m; ///< of the lattice, roughly
    hg_placed_list surface, terrain;
    const hg_placed_list *main;
    hg_box extent; ///< where the input gives the kind of height that is asked for
} hg_placement;

/// Marks the sources that `areas` need, and passes over those that finer ones replace. Without
/// areas, all are needed. In a CRS that the user fixed, the cells do not depend on the areas.
/// Release the placement whether or not this succeeds.
bool hg_place_sources(hg_catalog *catalog, const hg_crs *crs, bool is_crs_fixed,
                      const hg_box *areas, int area_count, hg_placement *placement,
                      hg_error *error);
/// Likewise, on the cells of another placement.
bool hg_place_sources_on(hg_catalog *catalog, const hg_placement *like, const hg_box *areas,
                         int area_count, hg_placement *placement, hg_error *error);
void hg_placement_free(hg_placement *placement);

bool hg_placed_touch(const hg_placed_list *list, hg_box box);

/// True when the sources together leave no part of the box out, slivers aside.
bool hg_placed_cover(const hg_placed_list *list, hg_box box);
