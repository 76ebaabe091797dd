// Says what a file is that gives no heights, and how to make it give them.
#pragma once

#include "prep/source/pack/stream.h"
#include "prep/source/source.h"

bool hg_is_tiff(const hg_head *head);

/// By its start and its name, finds that a source is a text grid or rejects it; else leaves it to
/// GDAL. `head` is NULL for a file that was not looked at.
void hg_recognize(hg_source *source, const hg_head *head);

/// Rejects the source, as damaged if its name is that of a raster.
void hg_refuse_unreadable(hg_source *source, const char *reason);

/// Rejects the source, right after hg_borrow_handle failed on this thread.
void hg_explain_failed_open(hg_source *source);

/// Of two rejected sources, the one that better explains why there are no heights. `best` may be
/// NULL, and stays so for clutter.
const hg_source *hg_more_telling(const hg_source *best, const hg_source *other);
