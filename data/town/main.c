// Writes the sample town as AHN's kilometre tiles.
#include "common/base/command_line.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "data/town/scan.h"

#include <cpl_string.h>
#include <float.h>
#include <gdal.h>
#include <ogr_srs_api.h>

// In EPSG:28992. The town lies across a corner of four tiles.
enum { WEST_M = 80500, SOUTH_M = 454500, TILE_M = 1000, CELLS_PER_M = 2 };

typedef struct {
    const char *folder, *truth_folder;
    int seed, size_m[2];
} settings;

static bool take_size(void *target, const char *value, hg_error *error) {
    return hg_parse_pixels(value, 100000, ((settings *)target)->size_m, error);
}

static bool take_folder(void *target, const char *value, hg_error *error) {
    (void)error;
    ((settings *)target)->folder = value;
    return true;
}

static bool write_tiff(const char *path, const hg_scan *scan, hg_plane plane, hg_error *error) {
    char **options =
        CSLTokenizeString("TILED=YES BLOCKXSIZE=512 BLOCKYSIZE=512 COMPRESS=DEFLATE ZLEVEL=3 "
                          "PREDICTOR=3 NUM_THREADS=ALL_CPUS");
    GDALDatasetH dataset = GDALCreate(GDALGetDriverByName("GTiff"), path, scan->width, scan->height,
                                      1, GDT_Float32, options);
    CSLDestroy(options);
    if (dataset) {
        OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
        OSRImportFromEPSG(crs, 28992);
        GDALSetSpatialRef(dataset, crs);
        OSRRelease(crs);
        GDALSetGeoTransform(dataset, (double[]){WEST_M + scan->west * HG_CELL_M, HG_CELL_M, 0,
                                                SOUTH_M + (scan->south + scan->height) * HG_CELL_M,
                                                0, -HG_CELL_M});
        GDALSetMetadataItem(dataset, "TIFFTAG_COPYRIGHT", "Generated sample town, not real data",
                            NULL);
        GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
        GDALSetRasterNoDataValue(band, (double)FLT_MAX);
        const CPLErr written =
            GDALRasterIO(band, GF_Write, 0, 0, scan->width, scan->height, scan->planes[plane],
                         scan->width, scan->height, GDT_Float32, 0, 0);
        GDALClose(dataset);
        if (written == CE_None && CPLGetLastErrorType() < CE_Failure) {
            return true;
        }
    }
    return HG_FAIL(error, "%s: cannot write: %s", path, CPLGetLastErrorMsg());
}

static bool write_tile(const settings *s, int tile_west_m, int tile_south_m, hg_error *error) {
    static const char *const prefixes[HG_PLANE_COUNT] = {"R",       "M",     "surface",
                                                         "terrain", "cover", "classes"};
    hg_scan scan = {CELLS_PER_M * hg_max(tile_west_m - WEST_M, 0),
                    CELLS_PER_M * hg_max(tile_south_m - SOUTH_M, 0)};
    scan.width = CELLS_PER_M * hg_min(tile_west_m + TILE_M - WEST_M, s->size_m[0]) - scan.west;
    scan.height = CELLS_PER_M * hg_min(tile_south_m + TILE_M - SOUTH_M, s->size_m[1]) - scan.south;
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        scan.planes[plane] = hg_alloc(hg_at(0, scan.height, scan.width), sizeof(float));
    }
    hg_scan_town((uint32_t)s->seed, &scan);
    bool ok = true;
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        const char *folder = plane < HG_TRUE_SURFACE ? s->folder : s->truth_folder;
        if (ok && folder) {
            char *path = hg_format("%s/%s_%06d_%06d_generated.tif", folder, prefixes[plane],
                                   tile_west_m, tile_south_m);
            ok = hg_make_folders(folder, error) && write_tiff(path, &scan, plane, error);
            free(path);
        }
        free(scan.planes[plane]);
    }
    return ok;
}

static bool write_town(settings *s, hg_error *error) {
    if (!s->folder) {
        return HG_MISUSE(error, "name the folder to write to");
    }
    s->size_m[1] = s->size_m[1] ? s->size_m[1] : s->size_m[0];
    CPLSetErrorHandler(CPLQuietErrorHandler);
    GDALAllRegister();
    bool ok = true;
    for (int south_m = SOUTH_M / TILE_M * TILE_M; ok && south_m < SOUTH_M + s->size_m[1];
         south_m += TILE_M) {
        for (int west_m = WEST_M / TILE_M * TILE_M; ok && west_m < WEST_M + s->size_m[0];
             west_m += TILE_M) {
            ok = write_tile(s, west_m, south_m, error);
        }
    }
    return ok;
}

int main(int argc, char **argv) {
    settings s = {.seed = 1, .size_m = {1000, 0}};
    const hg_option options[] = {
        {.help = "Options"},
        {"seed", "N", "another seed gives other houses; default: 1", .integer = &s.seed, 0,
         INT32_MAX},
        {"size", "W[xH]", "in metres; default: 1000", .take = take_size},
        {"truth", "FOLDER", "also write the true surface, terrain, cover and classes",
         .text = &s.truth_folder},
    };
    const hg_command command = {"hoogte-town",
                                "FOLDER [OPTION...]",
                                "Writes a generated town, not real data, as AHN tiles.",
                                options,
                                HG_COUNT(options),
                                "Example:\n  hoogte-town tiles --seed 7\n",
                                take_folder};
    hg_error error;
    const hg_parse_result parsed = hg_parse_command_line(&command, argc, argv, &s, &error);
    const bool ok =
        parsed == HG_PARSE_ANSWERED || (parsed == HG_PARSE_RUN && write_town(&s, &error));
    return hg_finish(ok ? HG_EXIT_OK : hg_report(&error));
}
