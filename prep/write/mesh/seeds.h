// Spends most of a budget of triangles on all threads. Blocks are refined apart, in rounds that
// take all of them down to the same error. The whole map then starts from their vertices, and
// spends the rest on the seams and on what is worst.
#pragma once

#include "prep/write/mesh/greedy.h"

/// Returns the goal with its seeds, which the caller frees. A small budget gets none.
hg_mesh_goal hg_with_seeds(hg_patch_heights map, hg_mesh_goal goal);

/// From a sample of the map: meeting the goal would take far more than its budget.
bool hg_is_far_over_budget(hg_patch_heights map, hg_mesh_goal goal);
