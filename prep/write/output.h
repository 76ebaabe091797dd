// An output with its companions, which appear together or not at all.
#pragma once

#include "common/base/staged_file.h"
#include "prep/write/product.h"

/// In the order of committing. The sidecar is last: where it stands, all the others do.
enum {
    HG_MAIN_FILE,
    HG_MASK_FILE,
    HG_CLASSES_FILE,
    HG_PHOTO_FILE,
    HG_AUX_FILE,
    HG_PREVIEW_FILE,
    HG_SIDECAR_FILE,
    HG_FILE_COUNT
};

/// By the name's extension.
bool hg_find_format(const char *path, hg_file_format *format, hg_error *error);

bool hg_is_mesh(hg_file_format format);

/// Such an output gets the photo of a heightmap that it is made from.
static inline bool hg_shows_photo(hg_file_format format) {
    return format == HG_FORMAT_PNG || format == HG_FORMAT_GLB;
}

/// What its writer reads besides heights and marks. The ground comes only with the classes.
hg_bands hg_bands_for(hg_file_format format);

/// The main file is open, and the preview if there is to be one.
bool hg_write_output(hg_staged_file files[HG_FILE_COUNT], hg_product *product, hg_error *error);
