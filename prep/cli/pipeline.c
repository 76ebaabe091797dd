#include "prep/cli/pipeline.h"

#include "common/base/memory.h"
#include "common/raster/tiled.h"
#include "prep/stage/change.h"
#include "prep/stage/classify/classify.h"
#include "prep/stage/classify/refine.h"
#include "prep/stage/clip.h"
#include "prep/stage/shrink.h"
#include "prep/stage/tidy.h"
#include "prep/stage/without.h"

#include <stdlib.h>

enum { MIN_DECODED_BYTES = 32 << 20, MAX_DECODED_BYTES = 300 << 20 };
enum { REWORKED_BYTES = 48 << 20, FILLED_BYTES = 48 << 20, UNTIDY_BYTES = 100 << 20 };

/// The surface, where there is one, says which holes these are: a terrain also lacks its houses.
static void cover_edge_holes(const hg_run *run, hg_height_kind kind, hg_raster **surface,
                             hg_raster **terrain) {
    const hg_prep_options *options = run->job->options;
    const hg_edge_settings settings = {options->edge_holes, (float)options->sea_level_m,
                                       kind == HG_TERRAIN};
    hg_raster *holes =
        hg_find_edge_holes(hg_raster_share(*surface ? *surface : *terrain), run->caches.reworked);
    *surface = *surface ? hg_cover_edge_holes(*surface, hg_raster_share(holes), settings) : NULL;
    *terrain = *terrain ? hg_cover_edge_holes(*terrain, hg_raster_share(holes), settings) : NULL;
    hg_raster_release(holes);
}

static hg_raster *in_blocks(hg_raster *raster, hg_cache *cache) {
    return hg_tiled(raster, (hg_tiling){HG_BLOCK, HG_BLOCK}, cache);
}

/// A model may be NULL.
static hg_raster *shrunk(const hg_run *run, hg_raster *model, int factor) {
    const hg_shrink_settings settings = {factor, .keeps_highest = true};
    return model ? hg_shrink(hg_raster_share(model), settings, run->caches.reworked) : NULL;
}

/// A heightmap of large cells tells only ground and water, as if its input had those cells, unless
/// something is to show or use the rest.
static bool skips_objects(const hg_job *job) {
    const hg_prep_options *o = job->options;
    return o->format == HG_FORMAT_PNG && o->resolution_m > HG_LARGEST_CLASSED_M &&
           !(o->writes_classes || o->lowered_classes || o->tidies || o->preview ||
             o->writes_pyramid || o->opens_viewer || o->uses_cache || job->pictures.count > 0);
}

/// The rules for classes are in cells of about half a metre, so finer models are filled once more
/// at that size.
static hg_raster *classify(const hg_run *run, hg_raster *map, hg_raster *surface,
                           hg_raster *terrain, hg_fill_settings fill) {
    const hg_classify_settings settings = {run->class_bands,
                                           run->job->catalog.kind == HG_ABOVE_GROUND ||
                                               run->job->catalog.kind == HG_CHANGE,
                                           skips_objects(run->job)};
    const double cell_m = (double)fill.cell_m;
    if (cell_m >= HG_SMALLEST_CLASSED_M || cell_m < HG_FINEST_SHRUNK_M || fill.kind == HG_TERRAIN ||
        settings.skips_objects) {
        return hg_classify(map, settings, run->caches.reworked);
    }
    const int factor = hg_max(2, (int)lrint(HG_BEST_CLASSED_M / cell_m));
    fill.cell_m *= (float)factor;
    hg_raster *coarse = hg_fill(shrunk(run, surface, factor), shrunk(run, terrain, factor), fill,
                                &run->findings[HG_UNREPORTED]);
    return hg_refine_classes(
        map, in_blocks(hg_classify(coarse, settings, run->caches.reworked), run->caches.reworked),
        factor);
}

/// The way of every height: decode, mosaic and warp each model, then fill, subtract and classify.
static hg_raster *build_survey(const hg_run *run, hg_height_kind kind,
                               const hg_placement *placement, hg_findings *findings) {
    const hg_prep_options *options = run->job->options;
    hg_raster *surface = hg_layer(placement, &placement->surface, options->despikes, run->caches);
    hg_raster *terrain = hg_layer(placement, &placement->terrain, options->despikes, run->caches);
    if (options->edge_holes != HG_EDGE_AUTO) {
        cover_edge_holes(run, kind, &surface, &terrain);
    }
    const hg_fill_settings fill = {kind, (float)placement->cell_m, options->finds_water};
    hg_raster *map = hg_fill(surface, terrain, fill, findings);
    if (run->class_bands) {
        map = classify(run, map, surface, terrain, fill);
    }
    if (options->lowered_classes) {
        map = hg_without(map, options->lowered_classes);
    }
    if (options->tidies) {
        map = hg_tidy(in_blocks(map, run->untidy), fill.cell_m);
    }
    return map;
}

static hg_raster *build_map(const hg_run *run) {
    const hg_job *job = run->job;
    hg_raster *map = build_survey(run, job->catalog.fill_kind, &job->placement, run->findings);
    if (hg_subtracts_survey(job)) {
        hg_raster *earlier = build_survey(run, job->earlier.catalog.fill_kind,
                                          &job->earlier.placement, &run->findings[HG_UNREPORTED]);
        map = hg_change(map, earlier);
    }
    map->bands &= run->bands;
    return in_blocks(map, run->filled);
}

/// From there each output goes on alone, to the store and its writer.
hg_raster *hg_output_raster(const hg_run *run, const hg_target *target) {
    return hg_clip(hg_resample(hg_raster_share(run->map), target->frame), target->clip);
}

/// Room for the tiles under a row of windows and the next row of blocks, across a strip, so that
/// each is decoded once.
static double tile_bytes_for(const hg_placed_list *sources, double width) {
    double most = 0;
    for (int i = 0; i < sources->count; i++) {
        const hg_tiling tiling = sources->items[i].source->tiling;
        const double across = hg_clampd(width, 1, HG_STRIP_CELLS) + 2.0 * (HG_BLOCK + tiling.width);
        const double down = 2 * (HG_BLOCK + HG_HALO) + 1.5 * tiling.height;
        most = fmax(most, across * down * sizeof(float));
    }
    return most;
}

static void create_caches(hg_run *run) {
    const hg_placement *placement = &run->job->placement;
    hg_box region = HG_EMPTY_BOX;
    bool rereads = run->targets->count > 1;
    for (int i = 0; i < run->targets->count; i++) {
        const hg_target *target = &run->targets->items[i];
        if (!target->problem) {
            region = hg_box_union(region, hg_frame_box(&target->frame, placement->lattice));
            rereads |= hg_is_resampled(&target->frame);
        }
    }
    const double width = (region.xmax - region.xmin) / placement->lattice.cell_x;
    const hg_placement *earlier = &run->job->earlier.placement;
    const double bytes =
        tile_bytes_for(&placement->surface, width) + tile_bytes_for(&placement->terrain, width) +
        tile_bytes_for(&earlier->surface, width) + tile_bytes_for(&earlier->terrain, width);
    const size_t models = 1U + (placement->surface.count > 0 && placement->terrain.count > 0);
    run->caches = (hg_layer_caches){
        hg_tile_cache_create((size_t)hg_clampd(bytes, MIN_DECODED_BYTES, MAX_DECODED_BYTES)),
        hg_tile_cache_create(models * REWORKED_BYTES)};
    run->untidy = hg_tile_cache_create(UNTIDY_BYTES);
    run->filled = hg_tile_cache_create(rereads ? FILLED_BYTES : 0);
}

hg_run hg_run_open(const hg_job *job, const hg_target_list *targets) {
    const hg_prep_options *o = job->options;
    const hg_rect region = hg_is_mesh(o->format) ? targets->region.cells : (hg_rect){0};
    const hg_mesh_settings mesh = {
        o->max_error_m,   o->base_m,
        o->print_size_mm, o->exaggeration,
        o->max_triangles, o->has_max_error,
        o->tidies,        {hg_min(o->tile, region.width), hg_min(o->tile, region.height)}};
    hg_run run = {
        job,
        targets,
        {o->format, o->encoding, o->bits, o->preset, o->writes_mask, o->writes_classes, mesh},
        .has_range = o->has_range,
        {o->range_m[0], o->range_m[1]},
        HG_EMPTY_BOX};
    run.bands = HG_MARKED_HEIGHTS | hg_bands_for(o->format) |
                (o->writes_classes || o->preview || job->pictures.count > 0 ? 1U << HG_CLASSES : 0);
    const hg_bands shown = hg_subtracts_survey(job) ? 0 : run.bands & ~(hg_bands)HG_MARKED_HEIGHTS;
    run.class_bands =
        o->lowered_classes ? 1U << HG_CLASSES | 1U << HG_GROUND | 1U << HG_BELOW : shown;
    run.findings = hg_alloc_zero(HG_UNREPORTED + 1, sizeof *run.findings);
    create_caches(&run);
    run.map = build_map(&run);
    return run;
}

void hg_run_close(hg_run *run) {
    hg_raster_release(run->region);
    hg_raster_release(run->map);
    free(run->findings);
    hg_cache_destroy(run->filled);
    hg_cache_destroy(run->untidy);
    hg_cache_destroy(run->caches.reworked);
    hg_cache_destroy(run->caches.decoded);
}
