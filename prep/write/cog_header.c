#include "prep/write/cog_header.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/format/deflate.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/source.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied as they lie");

/// GDAL takes a file with this text for cloud-optimized.
#define LAYOUT                                                                                     \
    "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"                 \
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "

// From TIFF 6.0 and BigTIFF.
enum { CLASSIC_VERSION = 42, BIG_VERSION = 43 };
enum { SHORT = 3, LONG = 4, DOUBLE = 12, LONG8 = 16 };
enum {
    IS_REDUCED = 254,
    WIDTH = 256,
    HEIGHT = 257,
    BITS = 258,
    COMPRESSION = 259,
    PHOTOMETRIC = 262,
    SAMPLES = 277,
    PLANAR = 284,
    PREDICTOR = 317,
    TILE_WIDTH = 322,
    TILE_HEIGHT = 323,
    TILE_OFFSETS = 324,
    TILE_SIZES = 325,
    SAMPLE_FORMAT = 339,
    FIRST_PRIVATE_TAG = 32768,
    NODATA = 42113,
};
enum { DEFLATE = 8, BLACK_IS_ZERO = 1, FLOAT_PREDICTOR = 3, IEEE_FLOAT = 3 };

typedef struct {
    uint16_t tag, type;
    uint32_t count, value;
} classic_entry;

static void warn_of_lost_crs(const char *path, const hg_product *product) {
    static atomic_flag has_warned = ATOMIC_FLAG_INIT;
    GDALDatasetH model =
        product->crs ? GDALOpenEx(path, GDAL_OF_RASTER, (const char *[]){"GTiff", NULL}, NULL, NULL)
                     : NULL;
    if (model && !*GDALGetProjectionRef(model) && !atomic_flag_test_and_set(&has_warned)) {
        hg_warn("a GeoTIFF cannot hold this CRS; only its sidecar has it");
    }
    if (model) {
        GDALClose(model);
    }
}

static uint8_t *make_model(const hg_product *product) {
    char *path = hg_format("/vsimem/model-%p.tif", (const void *)product);
    char **options = CSLTokenizeString("BIGTIFF=NO ENDIANNESS=LITTLE");
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO");
    GDALDatasetH model =
        GDALCreate(GDALGetDriverByName("GTiff"), path, 1, 1, 1, GDT_Float32, options);
    if (model) {
        double affine[6];
        hg_geotransform(&product->sidecar, affine);
        GDALSetGeoTransform(model, affine);
        GDALSetProjection(model, product->crs ? product->crs->wkt : "");
        GDALSetMetadataItem(model, HG_KIND_TAG, hg_height_kind_names[product->sidecar.height_kind],
                            NULL);
        GDALSetRasterNoDataValue(GDALGetRasterBand(model, 1), (double)NAN);
        GDALSetRasterUnitType(GDALGetRasterBand(model, 1), "m");
        GDALClose(model);
        warn_of_lost_crs(path, product);
    }
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", NULL);
    uint8_t *bytes = VSIGetMemFileBuffer(path, NULL, true);
    CSLDestroy(options);
    free(path);
    return bytes;
}

bool hg_plan_cog(const hg_product *product, hg_cog *cog) {
    hg_gdal_reset();
    *cog = (hg_cog){.model = make_model(product)};
    double most_bytes = 0;
    for (int width = product->sidecar.width, height = product->sidecar.height, count = 0;
         count != 1; width = (width + 1) / 2, height = (height + 1) / 2) {
        count = hg_ceil_div(width, HG_COG_TILE) * hg_ceil_div(height, HG_COG_TILE);
        uint64_t *numbers = hg_alloc_zero(2 * (size_t)count, sizeof *numbers);
        cog->levels[cog->level_count++] =
            (hg_cog_level){width, height, (size_t)count, numbers, numbers + count};
        most_bytes += count * (double)hg_zlib_room(sizeof(float) * HG_COG_TILE * HG_COG_TILE);
    }
    cog->is_big = most_bytes > UINT32_MAX;
    return cog->model && !hg_gdal_has_failed();
}

void hg_cog_free(hg_cog *cog) {
    for (int i = 0; i < cog->level_count; i++) {
        free(cog->levels[i].offsets);
    }
    VSIFree(cog->model);
}

/// The directories come first, and then the values that do not fit in them.
typedef struct {
    uint8_t *bytes; ///< NULL to measure only
    size_t at, values_at;
    size_t word; ///< the bytes of an offset
    uint64_t entry_count;
} writer;

static void put(const writer *w, size_t *at, const void *data, size_t size) {
    if (w->bytes) {
        memcpy(w->bytes + *at, data, size);
    }
    *at += size;
}

static void put_number(writer *w, uint64_t number, size_t size) {
    put(w, &w->at, &number, size);
}

static size_t size_of(int type) {
    return type == DOUBLE || type == LONG8 ? 8 : (type == LONG ? 4 : (type == SHORT ? 2 : 1));
}

/// The values lie `stride` bytes apart, and are cut to their type.
static void put_entry(writer *w, int tag, int type, size_t count, const void *values,
                      size_t stride) {
    put_number(w, (uint64_t)tag, sizeof(uint16_t));
    put_number(w, (uint64_t)type, sizeof(uint16_t));
    put_number(w, count, w->word);
    const bool fits = count * size_of(type) <= w->word;
    size_t at = fits ? w->at : w->values_at;
    put_number(w, fits ? 0 : at, w->word);
    for (size_t i = 0; i < count; i++) {
        put(w, &at, (const char *)values + i * stride, size_of(type));
    }
    w->values_at = fits ? w->values_at : at + at % 2;
    w->entry_count++;
}

static void put_plain(writer *w, int tag, int type, int value) {
    put_entry(w, tag, type, 1, &value, 0);
}

/// An overview has only the value for nodata.
static void copy_private_tags(writer *w, const uint8_t *model, bool is_overview) {
    uint32_t directory = 0;
    uint16_t count = 0;
    memcpy(&directory, model + sizeof directory, sizeof directory);
    memcpy(&count, model + directory, sizeof count);
    for (size_t i = 0; i < count; i++) {
        classic_entry e;
        memcpy(&e, model + directory + sizeof count + i * sizeof e, sizeof e);
        const bool fits = e.count * size_of(e.type) <= sizeof e.value;
        if (e.tag == NODATA || (e.tag >= FIRST_PRIVATE_TAG && !is_overview)) {
            put_entry(w, e.tag, e.type, e.count, fits ? (const void *)&e.value : model + e.value,
                      size_of(e.type));
        }
    }
}

static void put_directory(writer *w, const hg_cog *cog, int index) {
    const hg_cog_level *level = &cog->levels[index];
    const size_t count_bytes = cog->is_big ? w->word : sizeof(uint16_t);
    size_t start = w->at;
    w->at += count_bytes;
    w->entry_count = 0;
    put_plain(w, IS_REDUCED, LONG, index > 0);
    put_plain(w, WIDTH, LONG, level->width);
    put_plain(w, HEIGHT, LONG, level->height);
    put_plain(w, BITS, SHORT, 32);
    put_plain(w, COMPRESSION, SHORT, DEFLATE);
    put_plain(w, PHOTOMETRIC, SHORT, BLACK_IS_ZERO);
    put_plain(w, SAMPLES, SHORT, 1);
    put_plain(w, PLANAR, SHORT, 1);
    put_plain(w, PREDICTOR, SHORT, FLOAT_PREDICTOR);
    put_plain(w, TILE_WIDTH, SHORT, HG_COG_TILE);
    put_plain(w, TILE_HEIGHT, SHORT, HG_COG_TILE);
    put_entry(w, TILE_OFFSETS, cog->is_big ? LONG8 : LONG, level->tile_count, level->offsets,
              sizeof *level->offsets);
    put_entry(w, TILE_SIZES, LONG, level->tile_count, level->sizes, sizeof *level->sizes);
    put_plain(w, SAMPLE_FORMAT, SHORT, IEEE_FLOAT);
    copy_private_tags(w, cog->model, index > 0);
    put_number(w, index + 1 < cog->level_count ? w->at + w->word : 0, w->word);
    put(w, &start, &w->entry_count, count_bytes);
}

static void put_all(writer *w, const hg_cog *cog) {
    char *layout = hg_format("GDAL_STRUCTURAL_METADATA_SIZE=%06zu bytes\n" LAYOUT, strlen(LAYOUT));
    const size_t first = 2 * w->word + strlen(layout) + strlen(layout) % 2;
    put(w, &w->at, "II", 2);
    put_number(w, cog->is_big ? BIG_VERSION : CLASSIC_VERSION, sizeof(uint16_t));
    put_number(w, w->word, cog->is_big ? sizeof(uint32_t) : 0);
    put_number(w, first, w->word);
    put(w, &w->at, layout, strlen(layout));
    w->at = first;
    for (int i = 0; i < cog->level_count; i++) {
        put_directory(w, cog, i);
    }
    free(layout);
}

uint8_t *hg_cog_header(const hg_cog *cog, size_t *size) {
    writer trial = {.word = cog->is_big ? sizeof(uint64_t) : sizeof(uint32_t)};
    put_all(&trial, cog);
    *size = trial.at + trial.values_at;
    writer w = {hg_alloc_zero(*size, 1), .values_at = trial.at, .word = trial.word};
    put_all(&w, cog);
    return w.bytes;
}
