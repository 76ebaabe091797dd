// Works out what a run needs of a source, and in which cells.
#pragma once

#include "prep/cli/area/area.h"
#include "prep/cli/options.h"
#include "prep/source/net/download.h"
#include "prep/source/placement.h"

/// A built-in name or a file, as `option` gives it. Release the provider whether or not this
/// succeeds.
bool hg_open_source(const char *option, const char *name, bool is_for_photo, hg_provider *provider,
                    hg_error *error);

/// Fetches all that the outputs for one or more areas draw on. `crs` is that of the outputs, or
/// NULL when the source decides it. An area that has no place is passed over, unless all are such.
/// Release the paths whether or not this succeeds.
bool hg_download_heights(const hg_prep_options *options, const hg_provider *provider,
                         const hg_area_list *areas, const hg_crs *crs, hg_downloads *paths,
                         hg_error *error);

/// Likewise a survey to subtract from the placed one, in cells that are no coarser than its own.
bool hg_download_earlier(const hg_prep_options *options, const hg_provider *provider,
                         const hg_area_list *areas, const hg_placement *later, hg_height_kind kind,
                         hg_downloads *paths, hg_error *error);

/// How many pixels along a cell an output of that size has a use for.
typedef double (*hg_photo_scale)(const hg_prep_options *options, hg_rect cells);

/// Likewise the photo under these boxes of the map, or without any under all of it.
bool hg_download_map_photo(const hg_prep_options *options, const hg_provider *provider,
                           const hg_placement *placement, const hg_box *boxes, int count,
                           hg_photo_scale scale, hg_text_list *paths, hg_error *error);
