#include "tests/fuzz/fuzz.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/text/text_grid.h"
#include "prep/source/text/value.h"

#include <math.h>
#include <string.h>

enum { MOST_CELLS = 1 << 16 };

/// What is taken as a number with a decimal point is the one that strtod gives.
static void check_value(const char *text) {
    const hg_word word = {text, strspn(text, "0123456789+-.eE")};
    double value = 0;
    unsigned marks = 0;
    if (hg_read_value(word, &value, &marks) && !isnan(value)) {
        char *copy = hg_format("%.*s", (int)word.length, text);
        char *end = NULL;
        REQUIRE(strtod(copy, &end) == value && !*end);
        free(copy);
    }
}

static void check_dataset(GDALDatasetH dataset) {
    const int width = GDALGetRasterXSize(dataset);
    const int height = GDALGetRasterYSize(dataset);
    double affine[6];
    REQUIRE(GDALGetGeoTransform(dataset, affine) == CE_None && affine[1] > 0 && affine[5] < 0);
    if (hg_at(0, height, width) <= MOST_CELLS) {
        float *cells = hg_alloc(hg_at(0, height, width), sizeof *cells);
        hg_gdal_reset();
        const CPLErr result = GDALRasterIO(GDALGetRasterBand(dataset, 1), GF_Read, 0, 0, width,
                                           height, cells, width, height, GDT_Float32, 0, 0);
        REQUIRE((result != CE_None) == hg_gdal_has_failed());
        free(cells);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (GDALGetDriverCount() == 0) {
        hg_gdal_start();
        hg_mounts_start();
    }
    static const char path[] = "/vsimem/grid";
    char *text = memcpy(hg_alloc_zero(size + 1, 1), data, size);
    check_value(text);
    VSIFCloseL(VSIFileFromMemBuffer(path, (GByte *)text, size, false));
    hg_head head;
    hg_error error;
    const char *instead = NULL;
    REQUIRE(hg_read_head(path, &head, &error));
    hg_text_grid *grid = hg_text_grid_find(path, "grid", &head, true, &instead);
    GDALDatasetH dataset = grid ? hg_text_grid_open(grid) : NULL;
    if (dataset) {
        check_dataset(dataset);
        GDALClose(dataset);
    }
    REQUIRE(dataset || !grid || hg_gdal_has_failed());
    hg_unmount_all();
    hg_text_grid_destroy(grid);
    VSIUnlink(path);
    free(text);
    return 0;
}
