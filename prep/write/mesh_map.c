#include "prep/write/mesh_map.h"

#include "common/base/memory.h"
#include "prep/stage/classify/classify.h"
#include "prep/stage/clip.h"
#include "prep/write/mesh/depths.h"
#include "prep/write/mesh/scan.h"

#include <stdlib.h>
#include <string.h>

#define EDGE_SLACK_CELLS 0.25 // by which a clip may pass the map's edge, and still end on the map

/// Tiles get no margin: they are as large as the printer's bed.
static hg_rect choose_rect(const hg_product *product) {
    const hg_raster *raster = product->raster;
    const hg_polygons *clip = hg_clip_of(raster);
    const hg_rect rect = raster->bounds;
    if (!clip || product->settings.mesh.tile_cells[0] > 0) {
        return rect;
    }
    const hg_box kept = hg_polygons_box(clip);
    const hg_box map = hg_box_grown(hg_lattice_box(raster->lattice, rect),
                                    EDGE_SLACK_CELLS * raster->lattice.cell_x);
    const int west = kept.xmin >= map.xmin;
    const int north = kept.ymax <= map.ymax;
    return (hg_rect){rect.x - west, rect.y - north, rect.width + west + (kept.xmax <= map.xmax),
                     rect.height + north + (kept.ymin >= map.ymin)};
}

static bool tells_classes(const hg_product *product, const hg_cells *cells) {
    const size_t count = hg_rect_cells(cells->rect);
    return product->sidecar.height_kind != HG_TERRAIN &&
           (product->sidecar.cell_size_m[0] <= HG_LARGEST_CLASSED_M ||
            memchr(cells->classes, HG_CLASS_BUILDING, count) ||
            memchr(cells->classes, HG_CLASS_TREE, count));
}

/// Returns a bit for each class that is left.
static unsigned merge_classes(const hg_cells *cells, const uint8_t *followed) {
    unsigned found = 0;
#pragma omp parallel for reduction(| : found)
    for (size_t i = 0; i < hg_rect_cells(cells->rect); i++) {
        const uint8_t class = followed ? followed[cells->classes[i]] : HG_CLASS_GROUND;
        cells->classes[i] = hg_is_measured(cells->heights_m[i]) ? class : HG_CLASS_NONE;
        found |= 1U << cells->classes[i];
    }
    return found;
}

/// Returns the lowest.
HG_VECTORIZED static float clamp_heights(float *heights_m, size_t count, float low_m,
                                         float high_m) {
    float lowest_m = high_m;
#pragma omp simd reduction(min : lowest_m)
    for (size_t i = 0; i < count; i++) {
        heights_m[i] = hg_maxf(hg_minf(heights_m[i], high_m), low_m);
        lowest_m = hg_minf(heights_m[i], lowest_m);
    }
    return lowest_m;
}

bool hg_read_mesh_map(const hg_product *product, const uint8_t *followed, hg_mesh_map *map,
                      hg_error *error) {
    const hg_raster *raster = product->raster;
    const hg_sidecar *sidecar = &product->sidecar;
    const hg_rect rect = choose_rect(product);
    const size_t count = hg_rect_cells(rect);
    const bool has_outline = product->statistics.cells[HG_OUTSIDE] > 0 || hg_clip_of(raster);
    *map = (hg_mesh_map){{rect}};
    hg_cells *cells = &map->cells;
    cells->heights_m = hg_alloc_zero(count + HG_SCAN_LANES, sizeof(float));
    cells->ground_m =
        followed && hg_has_band(raster->bands, HG_GROUND) ? hg_alloc(count, sizeof(float)) : NULL;
    cells->marks = followed ? hg_alloc(count, 1) : NULL;
    cells->classes = followed || has_outline ? hg_alloc(count, 1) : NULL;
    if (!hg_raster_read(raster, cells, error)) {
        return false;
    }
    map->has_classes = followed && tells_classes(product, cells);
    map->heights = followed ? hg_summarize_heights(cells->heights_m, count) : map->heights;
    const bool follows = map->has_classes || cells->ground_m;
    const unsigned found = cells->classes ? merge_classes(cells, follows ? followed : NULL) : 0;
    const float range_m[] = {(float)sidecar->min_height_m, (float)sidecar->max_height_m};
    map->lowest_m = clamp_heights(cells->heights_m, count, range_m[0], range_m[1]);
    map->has_zones = follows || found >> HG_CLASS_NONE & 1;
    if (map->has_zones) {
        map->zones = (hg_zones){rect.width,
                                rect.height,
                                (float)sidecar->cell_size_m[0],
                                {range_m[0], range_m[1]},
                                cells->heights_m,
                                cells->classes};
        hg_find_accepted(&map->zones);
    }
    if (found >> HG_CLASS_NONE & 1) {
        map->zones.range_m[0] = product->settings.mesh.tile_cells[0] ? range_m[0] : map->lowest_m;
        hg_find_depths(&map->zones, hg_clip_of(raster), raster->lattice, rect);
    }
    return true;
}

void hg_mesh_map_free(hg_mesh_map *map) {
    for (hg_band band = 0; band < HG_BAND_COUNT; band++) {
        free(map->cells.planes[band]);
    }
    hg_zones_free(&map->zones);
}
