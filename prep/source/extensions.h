// What a file's extension says about its format.
#pragma once

#include <stdbool.h>

/// A world file, a header or the like, which is read with its raster.
bool hg_is_raster_part_name(const char *file_name);

/// Those, and metadata, documents and the like, which lie between tiles.
bool hg_is_companion_name(const char *file_name);

/// A file with such a name that does not open is damaged, and not just something else.
bool hg_is_raster_name(const char *file_name);

bool hg_is_tiff_name(const char *file_name);
bool hg_is_archive_name(const char *file_name);

/// A format that is a zip or a gzip stream inside, and not meant to be unpacked.
bool hg_is_packed_format_name(const char *file_name);

/// One that holds nothing but features.
bool hg_is_vector_name(const char *file_name);

/// Text that is no raster, unless it is a grid.
bool hg_is_text_name(const char *file_name);
