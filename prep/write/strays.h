// Files of other tools beside an output, which GDAL believes over the output itself.
#pragma once

#include "prep/write/product.h"

/// Names each in a warning. They are not ours to remove.
void hg_warn_of_strays(const char *path, hg_file_format format);
