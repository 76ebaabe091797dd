#include "prep/stage/warp.h"

#include "common/base/memory.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/transform.h"
#include "prep/stage/landings.h"

#include <cpl_string.h>
#include <float.h>
#include <gdal_alg.h>
#include <gdalwarper.h>
#include <stdlib.h>
#include <string.h>

#define NUDGE_CELLS 1e-7 // so that rounding does not decide on which side of an edge a cell lands
#define FAR_CELLS 1e9
enum { TILE = 256, KERNEL_CELLS = 2, MAX_WINDOW_CELLS = 2048 * 2048 };

/// Between the cells of a target rectangle and those of a window of the input.
typedef struct {
    double target_affine[6], window_affine[6];
    const hg_crs *target_crs, *window_crs;
    hg_error *error;
    bool has_failed; ///< not at a point, but as a whole
} cell_transform;

static int transform_cells(void *context, int is_to_window, int count, double *x, double *y,
                           double *z, int *succeeded) {
    cell_transform *t = context;
    double inverse[6];
    for (int i = 0; i < count; i++) {
        GDALApplyGeoTransform(is_to_window ? t->target_affine : t->window_affine, x[i], y[i], &x[i],
                              &y[i]);
        z[i] = 0;
    }
    const bool ok =
        (GDALInvGeoTransform(is_to_window ? t->window_affine : t->target_affine, inverse) ||
         HG_FAIL(t->error, "the input's cells have no size")) &&
        hg_transform_points(is_to_window ? t->target_crs : t->window_crs,
                            is_to_window ? t->window_crs : t->target_crs, count, x, y, t->error);
    t->has_failed |= !ok;
    for (int i = 0; i < count; i++) {
        succeeded[i] = ok;
        if (ok) {
            GDALApplyGeoTransform(inverse, x[i], y[i], &x[i], &y[i]);
            succeeded[i] = fabs(x[i]) < FAR_CELLS && fabs(y[i]) < FAR_CELLS;
        }
    }
    return ok;
}

static void move_to_window(void *context, int count, double *x, double *y) {
    double *z = hg_alloc((size_t)count, sizeof *z);
    int *succeeded = hg_alloc((size_t)count, sizeof *succeeded);
    transform_cells(context, true, count, x, y, z, succeeded);
    for (int i = 0; i < count; i++) {
        x[i] = succeeded[i] ? x[i] : (double)NAN;
    }
    free(succeeded);
    free(z);
}

/// Sets `count` cells from `first`. The run is in the window's cells, and past the window's
/// outermost ring no input lies.
typedef void (*run_sampler)(const hg_cells *window, hg_landing_run run, int count,
                            const hg_cells *cells, size_t first);

static void sample(const hg_landings *landings, run_sampler sampler, const hg_cells *window,
                   const hg_cells *cells) {
    const hg_rect all = {0, 0, cells->rect.width, cells->rect.height};
    for (int i = 0; i < landings->count; i++) {
        const hg_rect part = hg_rect_intersection(landings->patches[i].cells, all);
        for (int y = part.y; part.width > 0 && y < part.y + part.height; y++) {
            hg_landing_run run = hg_landing_run_from(&landings->patches[i], part.x, y);
            run.x -= window->rect.x;
            run.y -= window->rect.y;
            sampler(window, run, part.width, cells, hg_at(part.x, y, all.width));
        }
    }
}

HG_VECTORIZED static void take_nearest(const hg_cells *window, hg_landing_run run, int count,
                                       const hg_cells *cells, size_t first) {
    const int width = window->rect.width;
    const int height = window->rect.height;
    int places[TILE];
    for (int i = 0; i < count; i++) {
        places[i] = (int)hg_clampd(run.y + i * run.step_y + NUDGE_CELLS, 0, height - 1) * width +
                    (int)hg_clampd(run.x + i * run.step_x + NUDGE_CELLS, 0, width - 1);
    }
    for (size_t i = 0; i < (size_t)count; i++) {
        cells->heights_m[first + i] = window->heights_m[places[i]];
    }
    for (hg_band band = HG_MARKS; band <= HG_CLASSES; band++) {
        for (size_t i = 0; cells->planes[band] && i < (size_t)count; i++) {
            ((uint8_t *)cells->planes[band])[first + i] =
                ((const uint8_t *)window->planes[band])[places[i]];
        }
    }
}

/// Bilinear, among the measured cells. It works on differences from the nearest, so a hole stays a
/// hole and a level surface stays exact.
HG_VECTORIZED static void blend(const hg_cells *window, hg_landing_run run, int count,
                                const hg_cells *cells, size_t first) {
    const int width = window->rect.width;
    const int height = window->rect.height;
    int places[TILE];
    float easts[TILE], souths[TILE];
    for (int i = 0; i < count; i++) {
        const double x = hg_clampd(run.x + i * run.step_x - 0.5, 0, width - 1 - NUDGE_CELLS);
        const double y = hg_clampd(run.y + i * run.step_y - 0.5, 0, height - 1 - NUDGE_CELLS);
        places[i] = (int)y * width + (int)x;
        easts[i] = (float)(x - (int)x);
        souths[i] = (float)(y - (int)y);
    }
    float upper_m[TILE][2], lower_m[TILE][2];
    for (int i = 0; i < count; i++) {
        memcpy(upper_m[i], window->heights_m + places[i], sizeof *upper_m);
        memcpy(lower_m[i], window->heights_m + places[i] + width, sizeof *lower_m);
    }
    float *heights_m = cells->heights_m + first;
    for (int i = 0; i < count; i++) {
        const float around_m[] = {upper_m[i][0], upper_m[i][1], lower_m[i][0], lower_m[i][1]};
        float sum_m = 0;
        float total = 0;
#pragma GCC unroll 4
        for (size_t j = 0; j < HG_COUNT(around_m); j++) {
            const float weight =
                (j % 2 ? easts[i] : 1 - easts[i]) * (j / 2 ? souths[i] : 1 - souths[i]);
            const float rise_m = around_m[j] - heights_m[i];
            sum_m += hg_is_measured(rise_m) ? weight * rise_m : 0;
            total += hg_is_measured(rise_m) ? weight : 0;
        }
        heights_m[i] += sum_m / hg_maxf(total, FLT_MIN);
    }
}

static GDALDatasetH wrap_in_dataset(float *values, hg_rect rect) {
    GDALDatasetH dataset =
        GDALCreate(GDALGetDriverByName("MEM"), "", rect.width, rect.height, 0, GDT_Float32, NULL);
    char pointer[64] = {0};
    CPLPrintPointer(pointer, values, sizeof pointer - 1);
    char **options = CSLSetNameValue(NULL, "DATAPOINTER", pointer);
    GDALAddBand(dataset, GDT_Float32, options);
    CSLDestroy(options);
    return dataset;
}

static bool run_warper(cell_transform *t, float *window_m, hg_rect window, float *heights_m,
                       hg_rect rect) {
    GDALWarpOptions *options = GDALCreateWarpOptions();
    options->hSrcDS = wrap_in_dataset(window_m, window);
    options->hDstDS = wrap_in_dataset(heights_m, rect);
    options->eResampleAlg = GRA_Average;
    options->eWorkingDataType = GDT_Float32;
    options->dfWarpMemoryLimit = 1e9; // one piece; the window is bounded already
    GDALWarpInitDefaultBandMapping(options, 1);
    GDALWarpInitSrcNoDataReal(options, (double)NAN);
    GDALWarpInitDstNoDataReal(options, (double)NAN);
    // Left alone, GDAL would guess a kernel width for each block, and they would not match.
    const char *const settings[] = {"INIT_DEST=NO_DATA", "XSCALE=1", "YSCALE=1", "SOURCE_EXTRA=2"};
    for (size_t i = 0; i < HG_COUNT(settings); i++) {
        options->papszWarpOptions = CSLAddString(options->papszWarpOptions, settings[i]);
    }
    options->pfnTransformer = GDALApproxTransform;
    options->pTransformerArg =
        GDALCreateApproxTransformer(transform_cells, t, HG_LANDING_TOLERANCE_CELLS);
    GDALWarpOperationH operation = GDALCreateWarpOperation(options);
    const bool ok =
        operation && GDALChunkAndWarpImage(operation, 0, 0, rect.width, rect.height) == CE_None;
    if (operation) {
        GDALDestroyWarpOperation(operation);
    }
    GDALDestroyApproxTransformer(options->pTransformerArg);
    GDALClose(options->hSrcDS);
    GDALClose(options->hDstDS);
    GDALDestroyWarpOptions(options);
    return ok;
}

/// So that cells at the input's edge are blended with what lies across it.
static bool add_neighbours(const hg_raster *raster, const hg_cells *window, hg_error *error) {
    if (raster->input_count < 2 || !hg_raster_touches(raster->inputs[1], window->rect)) {
        return true;
    }
    const size_t count = hg_rect_cells(window->rect);
    float *beyond_m = hg_alloc(count, sizeof *beyond_m);
    const bool ok = hg_read_heights(raster->inputs[1], window->rect, beyond_m, error);
    for (size_t i = 0; ok && i < count; i++) {
        window->heights_m[i] =
            window->heights_m[i] == HG_NO_INPUT ? beyond_m[i] : window->heights_m[i];
    }
    free(beyond_m);
    return ok;
}

/// Of the cells that any input covers.
static bool average(const hg_raster *raster, cell_transform t, const hg_cells *window,
                    const hg_cells *cells, hg_error *error) {
    for (size_t i = 0; i < hg_rect_cells(window->rect); i++) {
        window->heights_m[i] = hg_is_measured(window->heights_m[i]) ? window->heights_m[i] : NAN;
    }
    double corner[2];
    GDALApplyGeoTransform(t.window_affine, window->rect.x, window->rect.y, &corner[0], &corner[1]);
    t.window_affine[0] = corner[0];
    t.window_affine[3] = corner[1];
    const size_t count = hg_rect_cells(cells->rect);
    float *means_m = hg_alloc(count, sizeof *means_m);
    hg_set_floats(means_m, count, NAN);
    hg_gdal_reset();
    const bool ok = run_warper(&t, window->heights_m, window->rect, means_m, cells->rect) ||
                    HG_FAIL(error, "%s: cannot resample: %s", raster->name, hg_gdal_message());
    for (size_t i = 0; i < count; i++) {
        cells->heights_m[i] = cells->heights_m[i] == HG_NO_INPUT ? HG_NO_INPUT : means_m[i];
    }
    free(means_m);
    return ok;
}

/// A cell takes its mark, its class, and whether any input covers it, from where its centre lands.
static bool warp_window(const hg_raster *raster, const cell_transform *t, hg_rect rect,
                        const hg_landings *landings, const hg_cells *cells, hg_error *error) {
    hg_cells *window = hg_cells_create(rect, raster->bands);
    bool ok = hg_raster_read(raster->inputs[0], window, error);
    if (ok) {
        sample(landings, take_nearest, window, cells);
    }
    ok = ok && add_neighbours(raster, window, error);
    if (ok && ((const hg_warp_settings *)raster->settings)->shrinks) {
        ok = average(raster, *t, window, cells, error);
    } else if (ok) {
        sample(landings, blend, window, cells);
    }
    free(window);
    return ok;
}

static bool warp_in_halves(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    hg_rect halves[2];
    hg_rect_split(cells->rect, halves);
    bool ok = true;
    for (int i = 0; ok && i < 2; i++) {
        hg_cells *half = hg_cells_create(halves[i], raster->bands);
        ok = hg_raster_read(raster, half, error);
        hg_cells_copy(half, cells);
        free(half);
    }
    return ok;
}

/// The tiles above ask for all bands, and for at most TILE cells a side.
static bool read_warped(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_warp_target *target = raster->state;
    const hg_box box = hg_lattice_box(raster->lattice, cells->rect);
    cell_transform t = {.target_affine = {box.xmin, raster->lattice.cell_x, 0, box.ymax, 0,
                                          -raster->lattice.cell_y},
                        .target_crs = target->to,
                        .window_crs = target->from,
                        .error = error};
    memcpy(t.window_affine, ((const hg_warp_settings *)raster->settings)->affine,
           sizeof t.window_affine);
    // A ring of cells around the rectangle shows how far its own cells reach.
    const hg_landings landings =
        hg_find_landings(hg_rect_grown((hg_rect){0, 0, cells->rect.width, cells->rect.height}, 1),
                         move_to_window, &t);
    const hg_rect window = hg_rect_intersection(hg_rect_grown(landings.reached, KERNEL_CELLS),
                                                raster->inputs[0]->bounds);
    hg_cells_clear(cells);
    bool ok = !t.has_failed;
    if (ok && landings.count > 0 && hg_raster_touches(raster->inputs[0], window)) {
        ok = hg_rect_cells(window) > MAX_WINDOW_CELLS && hg_rect_cells(cells->rect) > 1
                 ? warp_in_halves(raster, cells, error)
                 : warp_window(raster, &t, hg_rect_grown(window, 1), &landings, cells, error);
    }
    free(landings.patches);
    return ok;
}

static bool touches_footprint(const hg_raster *raster, hg_rect rect) {
    const hg_warp_target *target = raster->state;
    for (int i = 0; i < target->footprint_count; i++) {
        if (hg_rects_overlap(target->footprints[i], rect)) {
            return true;
        }
    }
    return false;
}

static void free_footprints(const hg_raster *raster) {
    free(((hg_warp_target *)raster->state)->footprints);
}

hg_raster *hg_warp(hg_raster *input, hg_warp_settings settings, hg_warp_target target,
                   hg_cache *cache) {
    static const hg_stage stage = {"warp", read_warped, touches_footprint,
                                   .finish = free_footprints};
    hg_raster *raster = hg_raster_create(&stage, input, &settings, sizeof settings);
    raster->state = memcpy(hg_alloc(1, sizeof target), &target, sizeof target);
    if (target.neighbours) {
        hg_raster_add_input(raster, target.neighbours);
    }
    raster->lattice = target.lattice;
    raster->bounds = (hg_rect){0};
    for (int i = 0; i < target.footprint_count; i++) {
        raster->bounds = hg_rect_union(raster->bounds, target.footprints[i]);
    }
    return hg_tiled(raster, (hg_tiling){TILE, TILE}, cache);
}
