#include "prep/write/geotiff.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/text.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/source.h"

#include <cpl_string.h>
#include <gdal.h>
#include <gdal_alg.h>
#include <stdlib.h>

enum { BLOCK = 512, DRAFT_ROWS = 64 };

static bool copy_heights(GDALDatasetH draft, const hg_product *product, hg_error *error) {
    const hg_sidecar *sidecar = &product->sidecar;
    const int width = sidecar->width;
    float *heights_m = hg_alloc(hg_at(0, DRAFT_ROWS, width), sizeof *heights_m);
    bool ok = !hg_gdal_has_failed();
    for (int y = 0; ok && y < sidecar->height; y += DRAFT_ROWS) {
        const int count = hg_min(DRAFT_ROWS, sidecar->height - y);
        ok = hg_read_heights(product->raster, hg_raster_rows(product->raster, y, count), heights_m,
                             error);
        for (size_t i = 0; ok && i < hg_at(0, count, width); i++) {
            heights_m[i] = hg_is_measured(heights_m[i])
                               ? hg_clampf(heights_m[i], (float)sidecar->min_height_m,
                                           (float)sidecar->max_height_m)
                               : NAN;
        }
        ok = ok && GDALRasterIO(GDALGetRasterBand(draft, 1), GF_Write, 0, y, width, count,
                                heights_m, width, count, GDT_Float32, 0, 0) == CE_None;
        GDALFlushCache(draft);
        ok = ok && !hg_gdal_has_failed();
    }
    free(heights_m);
    return ok;
}

/// With these made here, the COG driver needs no temporary file of its own.
static bool build_overviews(GDALDatasetH draft, const hg_sidecar *sidecar) {
    int factors[32];
    int count = 0;
    for (int factor = 1; hg_max(sidecar->width, sidecar->height) / factor > BLOCK; factor *= 2) {
        factors[count++] = 2 * factor;
    }
    return count == 0 ||
           GDALBuildOverviews(draft, "AVERAGE", count, factors, 0, NULL, NULL, NULL) == CE_None;
}

static GDALDatasetH create_draft(const char *path, const hg_product *product) {
    char **options = CSLTokenizeString("TILED=YES BLOCKXSIZE=512 BLOCKYSIZE=64 BIGTIFF=YES");
    GDALDatasetH draft = GDALCreate(GDALGetDriverByName("GTiff"), path, product->sidecar.width,
                                    product->sidecar.height, 1, GDT_Float32, options);
    CSLDestroy(options);
    if (draft) {
        double affine[6];
        hg_geotransform(&product->sidecar, affine);
        GDALSetGeoTransform(draft, affine);
        GDALSetProjection(draft, product->crs ? product->crs->wkt : "");
        GDALSetMetadataItem(draft, HG_KIND_TAG, hg_height_kind_names[product->sidecar.height_kind],
                            NULL);
        GDALSetRasterNoDataValue(GDALGetRasterBand(draft, 1), (double)NAN);
        GDALSetRasterUnitType(GDALGetRasterBand(draft, 1), "m");
    }
    return draft;
}

static bool copy_as_cog(GDALDatasetH draft, hg_staged_file *file) {
    const int threads = hg_thread_count();
    char *settings = hg_format("COMPRESS=DEFLATE LEVEL=3 PREDICTOR=YES BIGTIFF=IF_SAFER "
                               "OVERVIEWS=FORCE_USE_EXISTING NUM_THREADS=%d",
                               threads);
    char **options = CSLTokenizeString(settings);
    char *path = hg_gdal_local_path(hg_stage_lend_name(file));
    hg_gdal_expect_workers(threads > 1 ? threads : 0);
    GDALDatasetH cog =
        GDALCreateCopy(GDALGetDriverByName("COG"), path, draft, false, options, NULL, NULL);
    if (cog) { // GDAL 3.10 does not report that its last write failed, so read the last block back
        GDALClose(cog);
        cog = GDALOpen(path, GA_ReadOnly);
    }
    if (cog) {
        GDALChecksumImage(GDALGetRasterBand(cog, 1), GDALGetRasterXSize(cog) - 1,
                          GDALGetRasterYSize(cog) - 1, 1, 1);
        GDALClose(cog);
    }
    hg_gdal_expect_workers(0);
    free(path);
    CSLDestroy(options);
    free(settings);
    return cog != NULL;
}

bool hg_write_geotiff(hg_staged_file *file, hg_product *product, hg_error *error) {
    hg_staged_file scratch; // the COG driver only copies, so a plain TIFF comes first
    if (!hg_stage_open(&scratch, file->path, error)) {
        return false;
    }
    hg_gdal_reset();
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO");
    char *path = hg_gdal_local_path(hg_stage_lend_name(&scratch));
    GDALDatasetH draft = create_draft(path, product);
    hg_set_error(error, HG_EXIT_FAILED, "%s: cannot write", file->path);
    bool ok = draft && copy_heights(draft, product, error) &&
              build_overviews(draft, &product->sidecar) && !hg_gdal_has_failed() &&
              copy_as_cog(draft, file);
    if (draft) {
        GDALClose(draft);
    }
    if (hg_gdal_has_failed()) {
        ok = HG_FAIL(error, "%s: cannot write: %s", file->path, hg_gdal_message());
    }
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", NULL);
    free(path);
    hg_stage_discard(&scratch, 1);
    return ok && hg_stage_take_back(file, error);
}
