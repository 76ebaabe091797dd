#include "prep/source/net/tiles.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/net/remote_file.h"

#include <stdlib.h>

enum { READINGS = 3, HEAD_BYTES = 16 << 10 };
enum { SMALL_TILE_BYTES = 256 << 10 }; ///< a second request would cost more than all of it
enum { BRIDGED_BYTES = 32 << 10 };     ///< likewise, between two blocks

static hg_remote_file remote_for(const hg_provider *provider, const char *name) {
    return (hg_remote_file){hg_provider_service(provider), name, provider->missing_status};
}

/// Grows the part over all that comes with its blocks, so that a nearby area finds it in the cache.
static hg_order with_whole_blocks(const hg_order *order, GDALDatasetH dataset, hg_rect cells) {
    hg_order wider = *order;
    for (int side = 0; side < 4; side++) {
        for (int step = 0; step < HG_SQUARE_STEPS; step++) {
            hg_order next = wider;
            hg_rect *part = &next.square.part;
            *part = (hg_rect){part->x - (side == 0), part->y - (side == 2),
                              part->width + (side < 2), part->height + (side >= 2)};
            if (!hg_rect_contains(HG_WHOLE_SQUARE, *part) ||
                !hg_rect_contains(cells, hg_ordered_cells(&next, dataset))) {
                break;
            }
            wider = next;
        }
    }
    return wider;
}

static uint64_t block_number(GDALRasterBandH band, const char *what, int x, int y) {
    char name[64];
    snprintf(name, sizeof name, "BLOCK_%s_%d_%d", what, x, y);
    const char *text = GDALGetMetadataItem(band, name, "TIFF");
    return text ? strtoull(text, NULL, 10) : 0;
}

static int compare_spans(const void *first, const void *second) {
    const hg_span *a = first;
    const hg_span *b = second;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

/// In few requests, where GDAL would make one for each block. Returns the cells that are there.
static hg_rect load_blocks(hg_remote_file *file, GDALDatasetH dataset, hg_rect cells) {
    enum { FRAME_BYTES = 4 }; // that GDAL reads before and after a block of a COG
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    int size[2] = {0};
    GDALGetBlockSize(band, &size[0], &size[1]);
    const hg_rect all = {0, 0, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)};
    size[0] = hg_clamp(size[0], 1, all.width);
    size[1] = hg_clamp(size[1], 1, all.height);
    const hg_rect blocks = hg_rect_tiles(cells, size[0], size[1]);
    const size_t count = hg_rect_cells(blocks);
    hg_span *spans = hg_alloc_zero(count, sizeof *spans);
    for (int i = 0; i < (int)count; i++) {
        const int x = blocks.x + i % blocks.width;
        const int y = blocks.y + i / blocks.width;
        const hg_span span = {block_number(band, "OFFSET", x, y), block_number(band, "SIZE", x, y)};
        if (span.offset > FRAME_BYTES && span.offset < file->size && span.size < file->size) {
            spans[i] = (hg_span){span.offset - FRAME_BYTES, span.size + 2 * (uint64_t)FRAME_BYTES};
        }
    }
    qsort(spans, count, sizeof *spans, compare_spans);
    for (size_t first = 0, next = 0; first < count; first = next) {
        uint64_t end = spans[first].offset;
        for (; next < count && spans[next].offset <= end + BRIDGED_BYTES; next++) {
            end = spans[next].offset + spans[next].size;
        }
        hg_remote_load(file, spans[first].offset, end - spans[first].offset);
    }
    free(spans);
    return file->fetched >= file->size ? all
                                       : (hg_rect){blocks.x * size[0], blocks.y * size[1],
                                                   blocks.width * size[0], blocks.height * size[1]};
}

/// Sets `*got` to what the cutout holds, which may be more than was ordered.
static hg_reply_verdict read_tile(hg_remote_file *file, const hg_order *order, hg_order *got,
                                  hg_cutout *cutout, hg_error *error) {
    const hg_span head = file->spans[0];
    if (head.bytes[0] != 'I' && head.bytes[0] != 'M') {
        return hg_refuse_reply(&(hg_reply){HG_HTTP_OK, head.bytes, (size_t)head.size}, "a TIFF",
                               error);
    }
    GDALDatasetH dataset = hg_open_tiff(hg_remote_path(file));
    hg_reply_verdict verdict = HG_REPLY_DAMAGED;
    if (dataset && !hg_check_grid(order, dataset, error)) {
        verdict = hg_gdal_has_failed() ? HG_REPLY_DAMAGED : HG_REPLY_REFUSED;
    } else if (dataset) {
        const hg_rect cells = load_blocks(file, dataset, hg_ordered_cells(order, dataset));
        *got = with_whole_blocks(order, dataset, cells);
        verdict = hg_cutout_read(got, dataset, cutout) ? HG_REPLY_TAKEN : HG_REPLY_DAMAGED;
    }
    if (dataset) {
        GDALClose(dataset);
    }
    if (verdict == HG_REPLY_DAMAGED) {
        hg_set_error(error, HG_EXIT_FAILED, "it is a damaged or cut-off TIFF");
    }
    return verdict;
}

static hg_reply_verdict fetch_once(const hg_order *order, const char *name, const char *stem,
                                   hg_remote_state *state, hg_error *error) {
    const double side = order->provider->square / order->edition->cell;
    const bool is_small = side * side * sizeof(float) <= SMALL_TILE_BYTES;
    hg_remote_file file = remote_for(order->provider, name);
    hg_order got = *order;
    hg_cutout cutout = {0};
    hg_reply_verdict verdict = hg_remote_load(&file, 0, is_small ? SMALL_TILE_BYTES : HEAD_BYTES)
                                   ? read_tile(&file, order, &got, &cutout, error)
                                   : HG_REPLY_REFUSED;
    *state = file.state;
    if (file.state != HG_REMOTE_FINE) {
        *error = file.error;
        verdict = file.state == HG_REMOTE_CHANGED ? HG_REPLY_DAMAGED : HG_REPLY_REFUSED;
    }
    if (verdict == HG_REPLY_TAKEN) {
        const bool is_more = !hg_rect_contains(order->square.part, got.square.part);
        const bool ok = (!is_more || hg_cutout_save(&got, &cutout, stem, error)) &&
                        hg_cutout_save(order, &cutout, stem, error);
        *state = ok ? *state : HG_REMOTE_FAILED;
        verdict = ok ? verdict : HG_REPLY_REFUSED;
    }
    hg_cutout_free(&cutout);
    hg_remote_free(&file);
    return verdict;
}

bool hg_fetch_tile(const hg_order *order, const char *name, const char *stem, bool *is_missing,
                   hg_error *error) {
    hg_remote_state state = HG_REMOTE_FINE;
    hg_reply_verdict verdict = fetch_once(order, name, stem, &state, error);
    for (int i = 1; i < READINGS && verdict == HG_REPLY_DAMAGED; i++) {
        hg_note("%s: %s; trying again", name, error->message);
        verdict = fetch_once(order, name, stem, &state, error);
    }
    *is_missing = state == HG_REMOTE_MISSING;
    if (verdict == HG_REPLY_TAKEN || *is_missing) {
        return true;
    }
    if (state != HG_REMOTE_FAILED) {
        const hg_service service = hg_provider_service(order->provider);
        hg_blame_service(&service, error);
    }
    hg_prefix_error(error, "cannot download %s", name);
    return false;
}

bool hg_check_tile_is_served(const hg_provider *provider, const char *name, hg_error *error) {
    hg_remote_file file = remote_for(provider, name);
    const bool ok = hg_remote_load(&file, 0, 1);
    if (file.state == HG_REMOTE_MISSING) {
        hg_set_error(error, HG_EXIT_FAILED,
                     "the store refuses us, or has moved: it answers %s even for %s, which it had",
                     file.error.message, name);
        hg_blame_service(&file.service, error);
    } else if (!ok) {
        *error = file.error;
    }
    hg_remote_free(&file);
    return ok;
}
