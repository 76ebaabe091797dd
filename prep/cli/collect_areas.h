// The areas that the options ask for.
#pragma once

#include "prep/cli/area/area.h"
#include "prep/cli/options.h"

/// From --bbox, --center, --place, --areas or --clip. Only --place uses the network. `input_crs` is
/// the CRS of coordinates that come without one. Release the list whether or not this succeeds.
bool hg_collect_areas(const hg_prep_options *options, const hg_crs *input_crs, hg_area_list *areas,
                      hg_error *error);

/// Moves the polygons of --clip or --clip-areas into the output's CRS.
bool hg_place_clips(const hg_prep_options *options, const hg_crs *crs, hg_area_list *areas,
                    hg_error *error);
