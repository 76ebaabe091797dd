#include "prep/source/tiff_tile.h"
bool hg_read_tiff_tile(GDALDatasetH dataset, hg_rect rect, float *values) {
    (void)dataset, (void)rect, (void)values;
    return false;
}
