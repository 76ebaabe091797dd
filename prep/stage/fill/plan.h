// Says of every hole in a block's window what it is, and how high its water stands.
#pragma once

#include "prep/stage/fill/verdict.h"

typedef struct {
    uint8_t kinds[HG_WINDOW_CELLS];   ///< hg_hole_kind; HG_HOLE_GAP in measured cells too
    float heights_m[HG_WINDOW_CELLS]; ///< set in water, streets and roofs only
    bool has_kind[HG_HOLE_ROOF + 1];
    int sea_cells, guessed_edge_cells, edge_water_cells; ///< in the block; see findings.h
} hg_hole_plan;

typedef struct hg_planner hg_planner;

/// Borrows the models, one of which may be NULL. With `levels_whole_waters`, water is followed far
/// past the block to give it one level. Without, its level is that of the banks nearby.
hg_planner *hg_planner_create(const hg_raster *surface, const hg_raster *terrain,
                              hg_hole_rules rules, bool levels_whole_waters);
void hg_planner_destroy(hg_planner *planner);

bool hg_plan_holes(hg_planner *planner, hg_block_id block, hg_hole_plan *plan, hg_error *error);
