#include "prep/source/net/wms.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/staged_file.h"
#include "common/format/sidecar.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/net/ogc.h"
#include "prep/source/net/shelf.h"
#include "prep/source/net/transfer.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <stdlib.h>
#include <string.h>

#define ROUNDING 1e-6
#define JPEG_SIDE_SHARE                                                                            \
    0.3 // squared: the bytes of a pixel, as a share of those of a cell of heights
#define MOST_DOUBLINGS 20
enum { LEAST_WHITE = 250 };

typedef struct {
    hg_box box;
    char *stem, *path;
    bool is_blank, is_open;
} piece;

typedef struct {
    const hg_provider *provider;
    const char *layer;
    int side_px;
    piece *pieces; ///< those that the cache lacks come first
    int count;
} photo;

/// Reads every row. A WMS paints white where it has no photo.
static bool decodes(GDALDatasetH dataset, bool *is_blank) {
    const int width = GDALGetRasterXSize(dataset);
    uint8_t *row = hg_alloc((size_t)width, 1);
    bool ok = true;
    *is_blank = true;
    for (int y = 0; ok && y < GDALGetRasterYSize(dataset); y++) {
        ok = GDALRasterIO(GDALGetRasterBand(dataset, 1), GF_Read, 0, y, width, 1, row, width, 1,
                          GDT_Byte, 0, 0) == CE_None;
        for (int x = 0; *is_blank && x < width; x++) {
            *is_blank = row[x] >= LEAST_WHITE;
        }
    }
    free(row);
    return ok && !hg_gdal_has_failed();
}

static hg_reply_verdict check_jpeg(const char *name, int side_px, bool *is_blank, hg_error *error) {
    // Else a picture that is cut off would be finished in grey.
    CPLSetThreadLocalConfigOption("GDAL_ERROR_ON_LIBJPEG_WARNING", "YES");
    hg_gdal_reset();
    GDALDatasetH dataset =
        GDALOpenEx(name, GDAL_OF_RASTER, (const char *const[]){"JPEG", NULL}, NULL, NULL);
    hg_reply_verdict verdict = HG_REPLY_TAKEN;
    if (dataset &&
        (GDALGetRasterXSize(dataset) != side_px || GDALGetRasterYSize(dataset) != side_px)) {
        hg_set_error(error, HG_EXIT_FAILED, "the reply has %d x %d pixels, not %d x %d",
                     GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset), side_px, side_px);
        verdict = HG_REPLY_REFUSED;
    } else if (!dataset || !decodes(dataset, is_blank)) {
        hg_set_error(error, HG_EXIT_FAILED, "the reply is a damaged or cut-off JPEG");
        verdict = HG_REPLY_DAMAGED;
    }
    if (dataset) {
        GDALClose(dataset);
    }
    CPLSetThreadLocalConfigOption("GDAL_ERROR_ON_LIBJPEG_WARNING", NULL);
    return verdict;
}

static bool keep_piece(const photo *p, const piece *it, const hg_reply *reply, hg_error *error) {
    const double pixel = (it->box.xmax - it->box.xmin) / p->side_px;
    char *crs = hg_escape_markup(p->provider->crs->wkt);
    char *position = hg_format("<PAMDataset>\n  <SRS>%s</SRS>\n  <GeoTransform>%.17g, %.17g, 0, "
                               "%.17g, 0, %.17g</GeoTransform>\n</PAMDataset>\n",
                               crs, it->box.xmin, pixel, it->box.ymax, -pixel);
    char *aux = hg_format("%s" HG_AUX_SUFFIX, it->path);
    // In this order, so that no picture is ever there without its position.
    const bool ok = hg_write_file(aux, position, strlen(position), error) &&
                    hg_write_file(it->path, reply->body, reply->size, error);
    free(aux);
    free(position);
    free(crs);
    return ok;
}

typedef struct {
    const photo *photo;
    piece *piece;
} download;

static hg_reply_verdict take_picture(void *context, const hg_reply *reply, hg_error *error) {
    const download *d = context;
    hg_ogc_exception exception;
    if (hg_parse_ogc_exception(reply->body, reply->size, &exception)) {
        hg_set_error(error, HG_EXIT_FAILED, "the service refused: %s", exception.reason);
        return HG_REPLY_REFUSED;
    }
    if (reply->status != HG_HTTP_OK || (reply->size > 0 && reply->body[0] != '\xFF')) {
        return hg_refuse_reply(reply, "a JPEG", error);
    }
    char *name = hg_format("/vsimem/reply%p.jpg", context);
    GByte *copy = memcpy(hg_alloc(reply->size, 1), reply->body, reply->size);
    VSIFCloseL(VSIFileFromMemBuffer(name, copy, reply->size, false));
    const hg_reply_verdict verdict =
        check_jpeg(name, d->photo->side_px, &d->piece->is_blank, error);
    VSIUnlink(name);
    free(copy);
    free(name);
    return verdict != HG_REPLY_TAKEN || d->piece->is_blank ||
                   keep_piece(d->photo, d->piece, reply, error)
               ? verdict
               : HG_REPLY_REFUSED;
}

static bool fetch_piece(void *context, int index, hg_error *error) {
    const photo *p = context;
    piece *it = &p->pieces[index];
    const hg_box box = hg_has_north_first(p->provider->crs)
                           ? (hg_box){it->box.ymin, it->box.xmin, it->box.ymax, it->box.xmax}
                           : it->box;
    char *layer = hg_escape_for_url(p->layer, ",");
    char *crs = hg_escape_for_url(p->provider->crs->name, ":");
    char *query = hg_format("SERVICE=WMS&VERSION=1.3.0&REQUEST=GetMap&LAYERS=%s&STYLES=&CRS=%s"
                            "&BBOX=%.15g,%.15g,%.15g,%.15g&WIDTH=%d&HEIGHT=%d&FORMAT=image/jpeg",
                            layer, crs, HG_BOX_VALUES(box), p->side_px, p->side_px);
    const hg_service service = hg_provider_service(p->provider);
    const bool ok =
        hg_fetch(&service, (hg_request){.query = query}, take_picture, &(download){p, it}, error);
    if (!ok) {
        hg_prefix_error(error, "cannot download the photo at %.10g,%.10g", it->box.xmin,
                        it->box.ymin);
    }
    free(query);
    free(crs);
    free(layer);
    return ok;
}

/// It has its position, and ends as a JPEG does.
static bool is_kept(const char *path) {
    char *aux = hg_format("%s" HG_AUX_SUFFIX, path);
    hg_error ignored;
    FILE *file = hg_file_exists(aux) ? hg_open_file(path, &ignored) : NULL;
    char end[2] = {0};
    const bool ok = file && fseek(file, -2, SEEK_END) == 0 && fread(end, 1, 2, file) == 2 &&
                    memcmp(end, "\xFF\xD9", 2) == 0;
    if (file) {
        fclose(file);
    }
    free(aux);
    return ok;
}

static int compare_pieces(const void *first, const void *second) {
    const piece *a = first;
    const piece *b = second;
    return a->is_open != b->is_open ? b->is_open - a->is_open : strcmp(a->path, b->path);
}

/// Sets how many are not in the cache, and stops at the first past `most`.
static void list_pieces(photo *p, const hg_square_list *squares, const char *prefix, int most,
                        int *open) {
    for (*open = 0; *open <= most && p->count < squares->count;) {
        piece it = {squares->items[p->count].box};
        it.stem = hg_stem_of_square(prefix, p->layer, it.box);
        it.path = hg_format("%s.jpg", it.stem);
        const bool is_there = is_kept(it.path);
        it.is_blank = !is_there && hg_is_noted_missing(it.stem, false);
        it.is_open = !is_there && !it.is_blank;
        *open += it.is_open;
        HG_APPEND(p->pieces, p->count, it);
    }
    if (p->count > 1) {
        qsort(p->pieces, (size_t)p->count, sizeof *p->pieces, compare_pieces);
    }
}

static bool collect_paths(const photo *p, hg_text_list *paths, hg_error *error) {
    for (int i = 0; i < p->count; i++) {
        if (!p->pieces[i].is_blank) {
            hg_text_list_add(paths, p->pieces[i].path);
        }
    }
    hg_text_list_sort(paths);
    bool ok = paths->count > 0 || HG_FAIL(error, "%s does not cover this area", p->provider->title);
    for (int i = 0; ok && i < p->count; i++) {
        ok = !p->pieces[i].is_blank || !p->pieces[i].is_open ||
             hg_note_missing(p->pieces[i].stem, error);
    }
    return ok;
}

bool hg_download_photo(const hg_provider *provider, hg_download_plan plan, hg_text_list *paths,
                       hg_error *error) {
    *paths = (hg_text_list){0};
    char *folder = hg_cache_folder(error);
    if (!folder) {
        return false;
    }
    const hg_edition *edition = provider->editions;
    while (edition->cell != hg_cell_within(provider, plan.cell)) {
        edition++;
    }
    const int doublings =
        (int)hg_clampd(log2(plan.cell / edition->cell) + ROUNDING, 0, MOST_DOUBLINGS);
    const double pixel = ldexp(edition->cell, doublings);
    photo p = {provider, edition->names[HG_PHOTO_NAMES].items[0],
               (int)lround(provider->square / edition->cell)};
    hg_square_list squares =
        hg_list_squares(provider, ldexp(provider->square, doublings), plan.areas, plan.area_count);
    char *prefix = hg_format("%s/%s%.6g/", folder, provider->cache_prefix, pixel);
    const double each_km2 = hg_square_cost_km2(p.side_px * JPEG_SIDE_SHARE);
    const int most = (int)fmin(plan.max_km2 / each_km2 + ROUNDING, HG_MAX_OUTPUTS);
    int open = most + 1;
    if (squares.needed <= HG_MAX_OUTPUTS) {
        list_pieces(&p, &squares, prefix, most, &open);
    }
    bool ok =
        open <= most || hg_refuse_download(provider, squares.needed, each_km2, plan.max_km2, error);
    if (ok && open > 0) {
        hg_note("downloading %d piece%s of %s, in pixels of %.3g m, to %s", open,
                open == 1 ? "" : "s", provider->title, pixel * hg_provider_unit_m(provider),
                folder);
        ok = hg_transfer(open, fetch_piece, &p, error);
    }
    ok = ok && collect_paths(&p, paths, error);
    for (int i = 0; i < p.count; i++) {
        free(p.pieces[i].stem);
        free(p.pieces[i].path);
    }
    free(p.pieces);
    free(prefix);
    free(squares.items);
    free(folder);
    return ok;
}
