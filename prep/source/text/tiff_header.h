// The bytes that make bare floats into a TIFF. GDAL's raw formats would do with none, but they
// turn a failed read into zeros.
#pragma once

#include <stdint.h>

/// More than GDAL reads to open it, so that opening touches no cell.
enum { HG_TIFF_HEADER_BYTES = 4096 };

void hg_write_tiff_header(int width, int height, uint8_t header[HG_TIFF_HEADER_BYTES]);
