#include "prep/source/geo/transform.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"

#include <geodesic.h>
#include <proj.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define WGS84_RADIUS_M 6378137
#define WGS84_FLATTENING (1 / 298.257223563)
#define BEARING_STEP_RAD 1e-6
enum { POINTS_PER_EDGE = 41 };

/// Slow to set up and good for one thread at a time, so idle ones are kept.
typedef struct {
    const hg_crs *from, *to;
    PJ_CONTEXT *context;
    PJ *operation;
} transformer;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static transformer *idle;
static int idle_count;

static PJ *create_operation(PJ_CONTEXT *context, const hg_crs *from, const hg_crs *to) {
    PJ *in_own_axis_order = proj_create_crs_to_crs(context, from->name, to->name, NULL);
    PJ *operation =
        in_own_axis_order ? proj_normalize_for_visualization(context, in_own_axis_order) : NULL;
    proj_destroy(in_own_axis_order);
    return operation;
}

/// From radians to the map. Finding a way between datums would take a tenth of a small job's time.
static PJ *create_projection(PJ_CONTEXT *context, const hg_crs *crs) {
    PJ *whole = proj_create(context, crs->wkt);
    const char *text = whole ? proj_as_proj_string(context, whole, PJ_PROJ_4, NULL) : NULL;
    char *plain = text ? hg_replace_all(text, "+type=crs", "") : NULL;
    PJ *projection = plain ? proj_create(context, plain) : NULL;
    free(plain);
    proj_destroy(whole);
    return projection;
}

/// With the same CRS twice, it is that one's projection.
static bool borrow(const hg_crs *from, const hg_crs *to, transformer *t, hg_error *error) {
    if (!from || !to) {
        return HG_FAIL(error,
                       "the input has no CRS to convert from or to; state it with --src-crs");
    }
    *t = (transformer){.from = from, .to = to};
    pthread_mutex_lock(&lock);
    for (int i = 0; i < idle_count && !t->operation; i++) {
        if (idle[i].from == from && idle[i].to == to) {
            *t = idle[i];
            idle[i] = idle[--idle_count];
        }
    }
    pthread_mutex_unlock(&lock);
    if (t->operation) {
        return true;
    }
    t->context = proj_context_create();
    proj_log_level(t->context, PJ_LOG_NONE);
    proj_context_set_enable_network(t->context, false);
    t->operation =
        from == to ? create_projection(t->context, from) : create_operation(t->context, from, to);
    if (!t->operation) {
        proj_context_destroy(t->context);
        return HG_FAIL(error, "PROJ knows no way from %s to %s", from->title, to->title);
    }
    return true;
}

static void give_back(transformer t) {
    proj_errno_reset(t.operation);
    pthread_mutex_lock(&lock);
    HG_APPEND(idle, idle_count, t);
    pthread_mutex_unlock(&lock);
}

bool hg_transform_points(const hg_crs *from, const hg_crs *to, int count, double *x, double *y,
                         hg_error *error) {
    transformer t;
    if (from == to) {
        return true;
    }
    if (!borrow(from, to, &t, error)) {
        return false;
    }
    proj_trans_generic(t.operation, PJ_FWD, x, sizeof *x, (size_t)count, y, sizeof *y,
                       (size_t)count, NULL, 0, 0, NULL, 0, 0);
    give_back(t);
    return true;
}

bool hg_is_far_from_home(const hg_crs *crs, double x, double y) {
    const double margin_deg = 20; // some countries use one UTM zone throughout
    hg_error ignored;
    const hg_crs *degrees = hg_box_has_area(crs->home) ? hg_crs_parse("EPSG:4326", &ignored) : NULL;
    if (!degrees || !hg_transform_points(crs, degrees, 1, &x, &y, &ignored)) {
        return false;
    }
    const hg_box near = hg_box_grown(crs->home, margin_deg);
    return !(x >= near.xmin && x <= near.xmax && y >= near.ymin && y <= near.ymax);
}

bool hg_transform_box(const hg_crs *from, const hg_crs *to, hg_box box, hg_box *result,
                      hg_error *error) {
    transformer t;
    *result = box;
    if (from == to) {
        return true;
    }
    if (!borrow(from, to, &t, error)) {
        return false;
    }
    const bool ok =
        proj_trans_bounds(t.context, t.operation, PJ_FWD, HG_BOX_VALUES(box), &result->xmin,
                          &result->ymin, &result->xmax, &result->ymax, POINTS_PER_EDGE) != 0;
    give_back(t);
    return (ok && hg_box_has_area(*result) &&
            isfinite(result->xmax - result->xmin + result->ymax - result->ymin)) ||
           HG_FAIL(error,
                   "the box " HG_BOX_FORMAT " in %s has no place in %s; are these x,y in %s?",
                   HG_BOX_VALUES(box), from->title, to->title,
                   from->is_geographic ? "degrees, longitude first" : "that CRS");
}

static const hg_crs *on_body_of(const hg_crs *crs, const char *projection, hg_error *error) {
    char *text = hg_format("+proj=%s +a=%.17g +b=%.17g", projection, crs->radius_m,
                           crs->radius_m * (1 - crs->flattening));
    const hg_crs *found = hg_crs_parse(text, error);
    free(text);
    return found;
}

static bool to_degrees(const hg_crs *crs, int count, double *x, double *y, hg_error *error) {
    const double first[] = {x[0], y[0]};
    if (!crs->is_geographic) {
        const hg_crs *degrees =
            crs->is_on_earth ? hg_crs_parse("EPSG:4326", error) : on_body_of(crs, "longlat", error);
        if (!degrees || !hg_transform_points(crs, degrees, count, x, y, error)) {
            return false;
        }
    }
    for (int i = 0; i < count; i++) {
        if (!(fabs(x[i]) <= 361 && fabs(y[i]) <= 90)) {
            return HG_FAIL(error, "%.10g,%.10g is no place in %s; is that the right CRS?", first[0],
                           first[1], crs->title);
        }
    }
    return true;
}

bool hg_ground_scale(const hg_crs *crs, double x, double y, double scale_m[2], hg_error *error) {
    scale_m[0] = scale_m[1] = crs ? crs->unit_m : 1;
    if (!crs || crs->keeps_scale) {
        return true;
    }
    const double step = crs->is_geographic ? 1e-4 : 10;
    double longitudes[] = {x, x + step, x};
    double latitudes[] = {y, y, y > 0 ? y - step : y + step};
    if (!to_degrees(crs, 3, longitudes, latitudes, error)) {
        return false;
    }
    struct geod_geodesic body;
    geod_init(&body, crs->is_on_earth ? WGS84_RADIUS_M : crs->radius_m,
              crs->is_on_earth ? WGS84_FLATTENING : crs->flattening);
    double true_m[2];
    bool is_off = crs->is_geographic;
    for (int i = 0; i < 2; i++) {
        geod_inverse(&body, latitudes[0], longitudes[0], latitudes[i + 1], longitudes[i + 1],
                     &true_m[i], NULL, NULL);
        is_off = is_off || fabs(true_m[i] / step / crs->unit_m - 1) > 0.01;
    }
    for (int i = 0; is_off && i < 2; i++) {
        scale_m[i] = fmax(round(true_m[i] / step * 1e6) / 1e6, 1e-6);
    }
    return true;
}

static double rounded(double angle_deg) {
    return round(angle_deg * 1000) / 1000 + 0.0;
}

bool hg_find_bearings(const hg_crs *crs, double x, double y, hg_bearings *bearings) {
    if (!crs || !crs->is_on_earth) {
        return false;
    }
    *bearings = (hg_bearings){x, y};
    transformer t;
    if (!crs->is_geographic) {
        if (!borrow(crs, crs, &t, &(hg_error){0})) {
            return false;
        }
        PJ_COORD place = proj_trans(t.operation, PJ_INV, proj_coord(x, y, 0, 0));
        *bearings = (hg_bearings){hg_degrees(place.lp.lam), hg_degrees(place.lp.phi)};
        const PJ_COORD here = proj_trans(t.operation, PJ_FWD, place);
        const double way = place.lp.phi > 0 ? -1 : 1; // toward the equator, as a pole ends the way
        place.lp.phi += way * BEARING_STEP_RAD;
        const PJ_COORD there = proj_trans(t.operation, PJ_FWD, place);
        bearings->north_deg =
            hg_degrees(atan2(way * (there.xy.x - here.xy.x), way * (there.xy.y - here.xy.y)));
        give_back(t);
    }
    *bearings = (hg_bearings){rounded(remainder(bearings->longitude_deg, 360)),
                              rounded(bearings->latitude_deg), rounded(bearings->north_deg)};
    return fabs(bearings->latitude_deg) <= 90 &&
           isfinite(bearings->longitude_deg + bearings->north_deg);
}

const hg_crs *hg_local_utm(const hg_crs *crs, double x, double y, hg_error *error) {
    if (!to_degrees(crs, 1, &x, &y, error)) {
        return NULL;
    }
    const bool is_polar = y > 84 || y < -80;
    const int zone = is_polar ? 61 : (int)floor((x + 540) / 6) % 60 + 1;
    char code[64];
    if (!crs->is_on_earth) {
        snprintf(code, sizeof code, "%s +lat_0=%d +lon_0=%d", is_polar ? "stere" : "tmerc",
                 is_polar ? (int)copysign(90, y) : 0, is_polar ? 0 : 6 * zone - 183);
        return on_body_of(crs, code, error);
    }
    snprintf(code, sizeof code, "EPSG:%d", (y >= 0 ? 32600 : 32700) + zone);
    return hg_crs_parse(code, error);
}

void hg_transform_free_all(void) {
    for (int i = 0; i < idle_count; i++) {
        proj_destroy(idle[i].operation);
        proj_context_destroy(idle[i].context);
    }
    free(idle);
    idle = NULL;
    idle_count = 0;
}
