// What the fill notices on its way: how the two models stand to each other, and what it made of
// nodata at the input's edge. Any thread may add to it.
#pragma once

#include "prep/stage/fill/block.h"

enum { HG_DIFFERENCE_BINS = 4001 };

/// All zero is a new one.
typedef struct {
    atomic_llong differences[HG_DIFFERENCE_BINS]; ///< of surface minus terrain, at some cells
    atomic_llong cells, sea_cells, guessed_edge_cells, edge_water_cells;
    atomic_llong output_cells[HG_MARK_COUNT]; ///< by mark; blocks reach past the outputs
} hg_findings;

/// Takes the windows of a block.
void hg_compare_models(hg_findings *findings, const float *surface_m, const float *terrain_m);

void hg_report_findings(const hg_findings *findings);
