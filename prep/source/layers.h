// Passes over what lies between elevation tiles and opens like one: masks, error maps, shaded
// pictures, and Hoogte's earlier results.
#pragma once

#include "prep/source/source.h"

/// A file that the user gave with --dsm or --dtm stays.
void hg_pass_over_layers(const hg_source_list *all);
