// Says what a file is that does not open as a raster.
#pragma once

#include "prep/source/source.h"

/// Rejects the source, right after hg_borrow_handle failed on this thread.
void hg_explain_failed_open(hg_source *source);
