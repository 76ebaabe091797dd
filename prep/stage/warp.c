#include "prep/stage/warp.h"

#include "common/base/memory.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/transform.h"

#include <cpl_string.h>
#include <gdal_alg.h>
#include <gdalwarper.h>
#include <stdlib.h>
#include <string.h>

#define TOLERANCE_CELLS 0.01 // of the straight lines that stand in for the exact transform
#define FAR_CELLS 1e9
enum { TILE = 256, MAX_WINDOW_CELLS = 2048 * 2048 };

/// Between the cells of a target rectangle and those of a window of the input.
typedef struct {
    double target_affine[6], window_affine[6];
    const hg_crs *target_crs, *window_crs;
} cell_transform;

static int transform_cells(void *context, int is_to_window, int count, double *x, double *y,
                           double *z, int *succeeded) {
    cell_transform *t = context;
    double inverse[6];
    hg_error ignored;
    for (int i = 0; i < count; i++) {
        GDALApplyGeoTransform(is_to_window ? t->target_affine : t->window_affine, x[i], y[i], &x[i],
                              &y[i]);
        z[i] = 0;
    }
    const bool ok =
        GDALInvGeoTransform(is_to_window ? t->window_affine : t->target_affine, inverse) &&
        hg_transform_points(is_to_window ? t->target_crs : t->window_crs,
                            is_to_window ? t->window_crs : t->target_crs, count, x, y, &ignored);
    for (int i = 0; i < count; i++) {
        succeeded[i] = ok;
        if (ok) {
            GDALApplyGeoTransform(inverse, x[i], y[i], &x[i], &y[i]);
            succeeded[i] = fabs(x[i]) < FAR_CELLS && fabs(y[i]) < FAR_CELLS;
        }
    }
    return ok;
}

typedef struct {
    int x, y; ///< the input's cell under a target cell's centre
    bool is_valid;
} landing;

/// Returns the landings, which the caller frees, and the window that the warper will need.
static landing *find_landings(cell_transform *t, hg_rect rect, hg_rect *window) {
    void *approximate = GDALCreateApproxTransformer(transform_cells, t, TOLERANCE_CELLS);
    landing *landings = hg_alloc_zero(hg_rect_cells(rect), sizeof *landings);
    // A ring of cells around the rectangle shows how far its own cells reach.
    const int count = rect.width + 2;
    double *x = hg_alloc_zero(3 * (size_t)count, sizeof *x);
    double *y = x + count;
    int *succeeded = hg_alloc((size_t)count, sizeof *succeeded);
    *window = (hg_rect){0};
    for (int row = -1; row <= rect.height; row++) {
        for (int i = 0; i < count; i++) {
            x[i] = i - 0.5;
            y[i] = row + 0.5;
            succeeded[i] = false;
        }
        GDALApproxTransform(approximate, true, count, x, y, y + count, succeeded);
        for (int i = 0; i < count; i++) {
            if (!succeeded[i]) {
                continue;
            }
            const landing at = {(int)floor(x[i]), (int)floor(y[i]), true};
            *window = hg_rect_union(*window, (hg_rect){at.x - 2, at.y - 2, 5, 5});
            if (row >= 0 && row < rect.height && i > 0 && i <= rect.width) {
                landings[hg_at(i - 1, row, rect.width)] = at;
            }
        }
    }
    free(succeeded);
    free(x);
    GDALDestroyApproxTransformer(approximate);
    return landings;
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

static bool run_warper(cell_transform *t, bool shrinks, float *window_m, hg_rect window,
                       float *heights_m, hg_rect rect) {
    GDALWarpOptions *options = GDALCreateWarpOptions();
    options->hSrcDS = wrap_in_dataset(window_m, window);
    options->hDstDS = wrap_in_dataset(heights_m, rect);
    options->eResampleAlg = shrinks ? GRA_Average : GRA_Bilinear;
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
    options->pTransformerArg = GDALCreateApproxTransformer(transform_cells, t, TOLERANCE_CELLS);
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

/// A cell takes its mark, its class, and whether any input covers it, from where its centre lands.
static bool warp_window(const hg_raster *raster, cell_transform *t, hg_rect rect, landing *landings,
                        const hg_cells *cells, hg_error *error) {
    const size_t count = hg_rect_cells(cells->rect);
    hg_cells *window = hg_cells_create(rect, raster->bands);
    float *window_m = window->heights_m;
    bool ok = hg_raster_read(raster->inputs[0], window, error);
    for (size_t i = 0; ok && i < count; i++) {
        landing *at = &landings[i];
        at->is_valid = at->is_valid && hg_rect_contains(rect, (hg_rect){at->x, at->y, 1, 1}) &&
                       window_m[hg_rect_at(rect, at->x, at->y)] != HG_NO_INPUT;
    }
    ok = ok && add_neighbours(raster, window, error);
    if (ok) {
        for (size_t i = 0; i < hg_rect_cells(rect); i++) {
            window_m[i] = hg_is_measured(window_m[i]) ? window_m[i] : NAN;
        }
        double *affine = t->window_affine;
        double corner[2];
        GDALApplyGeoTransform(affine, rect.x, rect.y, &corner[0], &corner[1]);
        affine[0] = corner[0];
        affine[3] = corner[1];
        hg_set_floats(cells->heights_m, count, NAN);
        hg_gdal_reset();
        const hg_warp_settings *settings = raster->settings;
        ok = run_warper(t, settings->shrinks, window_m, rect, cells->heights_m, cells->rect) ||
             HG_FAIL(error, "%s: cannot resample: %s", raster->name, hg_gdal_message());
    }
    for (size_t i = 0; ok && i < count; i++) {
        const landing at = landings[i];
        cells->heights_m[i] = at.is_valid ? cells->heights_m[i] : HG_NO_INPUT;
        if (cells->marks) {
            cells->marks[i] =
                at.is_valid ? window->marks[hg_rect_at(rect, at.x, at.y)] : HG_OUTSIDE;
        }
        if (cells->classes) {
            cells->classes[i] =
                at.is_valid ? window->classes[hg_rect_at(rect, at.x, at.y)] : HG_CLASS_NONE;
        }
    }
    free(window);
    return ok;
}

static bool warp_in_halves(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    hg_rect halves[2] = {cells->rect, cells->rect};
    if (cells->rect.width > cells->rect.height) {
        halves[0].width /= 2;
        halves[1].x += halves[0].width;
        halves[1].width -= halves[0].width;
    } else {
        halves[0].height /= 2;
        halves[1].y += halves[0].height;
        halves[1].height -= halves[0].height;
    }
    bool ok = true;
    for (int i = 0; ok && i < 2; i++) {
        hg_cells *half = hg_cells_create(halves[i], raster->bands);
        ok = hg_raster_read(raster, half, error);
        hg_cells_copy(half, cells);
        free(half);
    }
    return ok;
}

/// The tiles above ask for all bands.
static bool read_warped(const hg_raster *raster, const hg_cells *cells, hg_error *error) {
    const hg_warp_target *target = raster->state;
    const hg_box box = hg_lattice_box(raster->lattice, cells->rect);
    cell_transform t = {.target_affine = {box.xmin, raster->lattice.cell_x, 0, box.ymax, 0,
                                          -raster->lattice.cell_y},
                        .target_crs = target->to,
                        .window_crs = target->from};
    memcpy(t.window_affine, ((const hg_warp_settings *)raster->settings)->affine,
           sizeof t.window_affine);
    hg_rect window;
    landing *landings = find_landings(&t, cells->rect, &window);
    window = hg_rect_intersection(window, raster->inputs[0]->bounds);
    bool ok = true;
    if (!hg_raster_touches(raster->inputs[0], window)) {
        hg_cells_clear(cells);
    } else if (hg_rect_cells(window) > MAX_WINDOW_CELLS && hg_rect_cells(cells->rect) > 1) {
        ok = warp_in_halves(raster, cells, error);
    } else {
        ok = warp_window(raster, &t, hg_rect_grown(window, 1), landings, cells, error);
    }
    free(landings);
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
