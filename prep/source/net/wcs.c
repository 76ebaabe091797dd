#include "prep/source/net/wcs.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/net/ogc.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <stdlib.h>
#include <string.h>

#define QUERY_START "service=WCS&version=2.0.1&request="
#define ROUNDING_CELLS 1e-3

static const hg_coverage guessed = {false, {-HUGE_VAL, -HUGE_VAL, HUGE_VAL, HUGE_VAL}, {"x", "y"}};

static bool read_corner(const char *text, double corner[2]) {
    for (int i = 0; i < 2; i++) {
        char *end = NULL;
        corner[i] = strtod(text, &end);
        if (end == text || !(fabs(corner[i]) <= HG_MAX_COORDINATE)) {
            return false;
        }
        text = end;
    }
    return true;
}

hg_coverage hg_parse_coverage(const char *reply, size_t size, bool has_north_first) {
    CPLXMLNode *root = hg_parse_ogc_reply(reply, size, "CoverageDescription");
    const CPLXMLNode *envelope = CPLSearchXMLNode(root, "=Envelope");
    char **axes = CSLTokenizeString(envelope ? CPLGetXMLValue(envelope, "axisLabels", "") : "");
    double low[2];
    double high[2];
    hg_coverage coverage = guessed;
    const int x = has_north_first;
    const int y = !has_north_first;
    if (CSLCount(axes) >= 2 && read_corner(CPLGetXMLValue(envelope, "lowerCorner", ""), low) &&
        read_corner(CPLGetXMLValue(envelope, "upperCorner", ""), high) && low[0] < high[0] &&
        low[1] < high[1]) {
        coverage = (hg_coverage){true, {low[x], low[y], high[x], high[y]}};
        snprintf(coverage.axes[0], sizeof coverage.axes[0], "%s", axes[x]);
        snprintf(coverage.axes[1], sizeof coverage.axes[1], "%s", axes[y]);
    }
    CSLDestroy(axes);
    CPLDestroyXMLNode(root);
    return coverage;
}

typedef struct {
    bool has_north_first;
    hg_coverage *coverage;
} inquiry;

static hg_reply_verdict take_description(void *context, const hg_reply *reply, hg_error *error) {
    (void)error;
    const inquiry *q = context;
    *q->coverage = hg_parse_coverage(reply->body, reply->size, q->has_north_first);
    return HG_REPLY_TAKEN;
}

bool hg_describe_coverage(const hg_provider *provider, const char *name, hg_coverage *coverage,
                          hg_error *error) {
    *coverage = guessed;
    const hg_service service = hg_provider_service(provider);
    char *escaped = hg_escape_for_url(name, "");
    char *query = hg_format(QUERY_START "DescribeCoverage&coverageId=%s", escaped);
    const bool ok =
        hg_fetch(&service, (hg_request){.query = query, .is_optional = true}, take_description,
                 &(inquiry){hg_has_north_first(provider->crs), coverage}, error);
    free(query);
    free(escaped);
    return ok;
}

/// Whole cells within the extent. MapServer would stretch the cells to fit any other box, and
/// fails on one that only touches the extent.
static hg_box box_to_ask(const hg_order *order, hg_box extent) {
    const hg_box square = order->square.box;
    const double cell = order->edition->cell;
    const int side = (int)lround(order->provider->square / cell);
    const hg_lattice cells = {square.xmin, square.ymax, cell, cell};
    const double affine[] = {square.xmin, cell, 0, square.ymax, 0, -cell};
    const hg_box inner =
        hg_box_intersection(hg_box_grown(extent, (ROUNDING_CELLS - 1) * cell), square);
    hg_rect within = {0};
    if (hg_box_has_area(inner)) {
        hg_lattice_cover(cells, inner, &within);
    }
    const hg_rect rect =
        hg_rect_intersection(within, hg_part_cells(order->square, affine, side, side));
    return hg_rect_is_empty(rect) ? HG_EMPTY_BOX : hg_lattice_box(cells, rect);
}

typedef struct {
    const hg_order *order;
    hg_box box;
    bool expects_all; ///< else a reply that is smaller may end where the coverage does
    hg_ogc_exception exception;
    hg_cutout cutout;
} download;

static bool check_size(const download *d, GDALDatasetH dataset, hg_error *error) {
    const double cell = d->order->edition->cell;
    const int width = (int)lround((d->box.xmax - d->box.xmin) / cell);
    const int height = (int)lround((d->box.ymax - d->box.ymin) / cell);
    const int got[] = {GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)};
    double affine[6];
    GDALGetGeoTransform(dataset, affine);
    const bool is_in_place =
        fmax(fabs(affine[0] - d->box.xmin), fabs(affine[3] - d->box.ymax)) < cell;
    return (d->expects_all ? got[0] == width && got[1] == height && is_in_place
                           : got[0] <= width && got[1] <= height) ||
           HG_FAIL(error,
                   "the reply has %d x %d cells from %.10g,%.10g, not %d x %d from %.10g,%.10g",
                   got[0], got[1], affine[0], affine[3], width, height, d->box.xmin, d->box.ymax);
}

static hg_reply_verdict read_tiff(download *d, const char *name, hg_error *error) {
    GDALDatasetH dataset = hg_open_tiff(name);
    const bool fits =
        dataset && hg_check_grid(d->order, dataset, error) && check_size(d, dataset, error);
    hg_reply_verdict verdict = fits ? HG_REPLY_TAKEN : HG_REPLY_REFUSED;
    hg_cutout_free(&d->cutout);
    if (!dataset || hg_gdal_has_failed() ||
        (fits && !hg_cutout_read(d->order, dataset, &d->cutout))) {
        hg_set_error(error, HG_EXIT_FAILED, "the reply is a damaged or cut-off TIFF");
        verdict = HG_REPLY_DAMAGED;
    }
    if (dataset) {
        GDALClose(dataset);
    }
    return verdict;
}

static hg_reply_verdict take_heights(void *context, const hg_reply *reply, hg_error *error) {
    download *d = context;
    if (hg_parse_ogc_exception(reply->body, reply->size, &d->exception)) {
        hg_set_error(error, HG_EXIT_FAILED, "the service %s: %s",
                     d->exception.is_outside ? "says" : "refused", d->exception.reason);
        return d->exception.is_outside ? HG_REPLY_TAKEN : HG_REPLY_REFUSED;
    }
    if (reply->status != HG_HTTP_OK ||
        (reply->size > 0 && reply->body[0] != 'I' && reply->body[0] != 'M')) {
        return hg_refuse_reply(reply, "a TIFF", error);
    }
    char *name = hg_format("/vsimem/reply%p.tif", context);
    GByte *copy = memcpy(hg_alloc(reply->size, 1), reply->body, reply->size);
    VSIFCloseL(VSIFileFromMemBuffer(name, copy, reply->size, false));
    const hg_reply_verdict verdict = read_tiff(d, name, error);
    VSIUnlink(name);
    free(copy);
    free(name);
    return verdict;
}

static void append_subset(char **query, const char *axis, double low, double high) {
    char *escaped = hg_escape_for_url(axis, "");
    hg_append_text(query, "&subset=%s(%.15g,%.15g)", escaped, low, high);
    free(escaped);
}

bool hg_fetch_coverage(const hg_order *order, const char *name, const hg_coverage *coverage,
                       const char *stem, bool *is_missing, hg_error *error) {
    download d = {order, box_to_ask(order, coverage->extent), coverage->is_described};
    *is_missing = !hg_box_has_area(d.box);
    if (*is_missing) {
        hg_set_error(error, HG_EXIT_FAILED, "the service covers " HG_BOX_FORMAT,
                     HG_BOX_VALUES(coverage->extent));
        return true;
    }
    const hg_service service = hg_provider_service(order->provider);
    char *escaped = hg_escape_for_url(name, "");
    char *query = hg_format(QUERY_START "GetCoverage&coverageId=%s&format=image/tiff", escaped);
    append_subset(&query, coverage->axes[0], d.box.xmin, d.box.xmax);
    append_subset(&query, coverage->axes[1], d.box.ymin, d.box.ymax);
    bool ok = hg_fetch(&service, (hg_request){.query = query}, take_heights, &d, error);
    *is_missing = d.exception.is_outside;
    ok = ok && (*is_missing || hg_cutout_save(order, &d.cutout, stem, error));
    if (!ok) {
        hg_prefix_error(error, "cannot download %s at %.10g,%.10g", name, order->square.box.xmin,
                        order->square.box.ymin);
    }
    hg_cutout_free(&d.cutout);
    free(query);
    free(escaped);
    return ok;
}
