// Tells whether the files of a source are still the same.
#pragma once

#include "prep/source/source.h"

/// Of every file that goes into it: companions, a sidecar, the members of a VRT. Small files are
/// stamped by their content. Reading large ones would take longer than cropping them, so their
/// size, modification time and a few samples stand in. An archive stands in for its members.
hg_stamp hg_stamp_files(hg_source *source);
