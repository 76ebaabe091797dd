// Where downloads are kept. All of one remote file or square starts with one stem: STEM.tif is the
// whole, STEM.parts/ holds parts, and STEM.tif.outside says that the service had nothing. A file
// appears whole and never changes, so programs can share the folder. The caller frees every
// `char *` that is returned.
#pragma once

#include "common/base/text.h"
#include "common/raster/grid.h"

/// For a remote file, whose own name it keeps. `prefix` starts with the folder.
char *hg_stem_of_file(const char *prefix, const char *name);

/// For a square of a coverage or a layer.
char *hg_stem_of_square(const char *prefix, const char *name, hg_box box);

char *hg_part_path(const char *stem, hg_rect part);

/// The files there that hold more than this part.
hg_text_list hg_list_holders(const char *stem, hg_rect part);

/// A service may have gained it since, so an old note counts only when `at_any_age`.
bool hg_is_noted_missing(const char *stem, bool at_any_age);
bool hg_note_missing(const char *stem, hg_error *error);
