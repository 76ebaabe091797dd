#include "prep/cli/pipeline.h"

#include "common/base/memory.h"
#include "prep/stage/fill/fill.h"

#include <stdlib.h>

enum { MIN_DECODED_BYTES = 32 << 20, MAX_DECODED_BYTES = 300 << 20 };
enum { REWORKED_BYTES = 48 << 20, FILLED_BYTES = 48 << 20 };

/// The surface, where there is one, says which holes these are: a terrain also lacks its houses.
static void cover_edge_holes(const hg_run *run, hg_raster **surface, hg_raster **terrain) {
    const hg_prep_options *options = run->job->options;
    const hg_edge_settings settings = {options->edge_holes, (float)options->sea_level_m,
                                       run->job->catalog.fill_kind == HG_TERRAIN};
    hg_raster *holes =
        hg_find_edge_holes(hg_raster_share(*surface ? *surface : *terrain), run->caches.reworked);
    *surface = *surface ? hg_cover_edge_holes(*surface, hg_raster_share(holes), settings) : NULL;
    *terrain = *terrain ? hg_cover_edge_holes(*terrain, hg_raster_share(holes), settings) : NULL;
    hg_raster_release(holes);
}

/// The way of every height: decode, mosaic and warp each model, then fill and subtract.
static hg_raster *build_map(const hg_run *run) {
    const hg_prep_options *options = run->job->options;
    const hg_placement *placement = &run->job->placement;
    hg_raster *surface = hg_layer(placement, &placement->surface, options->despikes, run->caches);
    hg_raster *terrain = hg_layer(placement, &placement->terrain, options->despikes, run->caches);
    if (options->edge_holes != HG_EDGE_AUTO) {
        cover_edge_holes(run, &surface, &terrain);
    }
    const hg_fill_settings fill = {run->job->catalog.fill_kind, (float)placement->cell_m,
                                   options->finds_water};
    return hg_fill(surface, terrain, fill, run->filled, run->findings);
}

/// From there each output goes on alone, to the store and its writer.
hg_raster *hg_output_raster(const hg_run *run, hg_frame frame) {
    return hg_resample(hg_raster_share(run->map), frame);
}

/// Room for the tiles under three rows of blocks across a strip, so that each is decoded once.
static double tile_bytes_for(const hg_placed_list *sources, double width) {
    double most = 0;
    for (int i = 0; i < sources->count; i++) {
        const hg_tiling tiling = sources->items[i].source->tiling;
        const double across = hg_clampd(width, 1, HG_STRIP_CELLS) + 2.0 * (HG_BLOCK + tiling.width);
        const double down = 2.0 * (HG_BLOCK + tiling.height) + 2 * HG_HALO;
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
    const double bytes =
        tile_bytes_for(&placement->surface, width) + tile_bytes_for(&placement->terrain, width);
    const size_t models = 1U + (placement->surface.count > 0 && placement->terrain.count > 0);
    run->caches = (hg_layer_caches){
        hg_tile_cache_create((size_t)hg_clampd(bytes, MIN_DECODED_BYTES, MAX_DECODED_BYTES)),
        hg_tile_cache_create(models * REWORKED_BYTES)};
    run->filled = hg_tile_cache_create(rereads ? FILLED_BYTES : 0);
}

hg_run hg_run_open(const hg_job *job, const hg_target_list *targets) {
    const hg_prep_options *o = job->options;
    const hg_rect region = hg_is_mesh(o->format) ? targets->region.cells : (hg_rect){0};
    const hg_mesh_settings mesh = {
        o->max_error_m,   o->base_m,
        o->print_size_mm, o->max_triangles,
        o->has_max_error, {hg_min(o->tile, region.width), hg_min(o->tile, region.height)}};
    hg_run run = {
        job,
        targets,
        {o->format, o->encoding, o->bits, o->preset, o->writes_mask, o->writes_classes, mesh},
        .has_range = o->has_range,
        {o->range_m[0], o->range_m[1]},
        HG_EMPTY_BOX};
    run.findings = hg_alloc_zero(1, sizeof *run.findings);
    create_caches(&run);
    run.map = build_map(&run);
    return run;
}

void hg_run_close(hg_run *run) {
    hg_raster_release(run->map);
    free(run->findings);
    hg_cache_destroy(run->filled);
    hg_cache_destroy(run->caches.reworked);
    hg_cache_destroy(run->caches.decoded);
}
