#include "prep/write/mesh/fit.h"

#include "prep/write/mesh/cut.h"

#include <limits.h>
#include <stdlib.h>

/// Under a budget, a triangle of mixed classes is as bad as an error of this share of its side.
#define MIXED_SHARE 0.6F
enum { OUTSIDE_BIT = 1 << HG_CLASS_NONE, ALL_CLASSES = UINT8_MAX & ~OUTSIDE_BIT, RIM_PROBES = 4 };

/// In cells of the whole map.
typedef struct {
    const hg_zones *zones;
    hg_point corners[3];
    hg_rect box;
    hg_rect free; ///< the cells that may become vertices
} triangle;

static hg_point moved(hg_point point, int dx, int dy) {
    return (hg_point){(uint16_t)(point.x + dx), (uint16_t)(point.y + dy)};
}

static triangle triangle_of(const hg_zones *zones, hg_point origin, const hg_point p[3]) {
    const int left = hg_min(p[0].x, hg_min(p[1].x, p[2].x));
    const int top = hg_min(p[0].y, hg_min(p[1].y, p[2].y));
    triangle t = {zones, .box = {origin.x + left, origin.y + top,
                                 hg_max(p[0].x, hg_max(p[1].x, p[2].x)) - left + 1,
                                 hg_max(p[0].y, hg_max(p[1].y, p[2].y)) - top + 1}};
    for (int i = 0; i < 3; i++) {
        t.corners[i] = moved(p[i], origin.x, origin.y);
    }
    return t;
}

/// The first and last cell that it has in a row.
static inline void find_row(const triangle *t, int y, int row[2]) {
    row[0] = t->box.x;
    row[1] = t->box.x + t->box.width - 1;
    for (int i = 0; i < 3; i++) {
        const hg_point from = t->corners[i];
        const hg_point to = t->corners[i == 2 ? 0 : i + 1];
        hg_clip_row((int)hg_turn(from, to, (hg_point){(uint16_t)t->box.x, (uint16_t)y}),
                    from.y - to.y, t->box.x, row);
    }
}

static bool is_free(const triangle *t, int x, int y) {
    bool is_corner = false;
    for (int i = 0; i < 3; i++) {
        is_corner |= t->corners[i].x == x && t->corners[i].y == y;
    }
    return !is_corner && hg_rects_overlap(t->free, (hg_rect){x, y, 1, 1});
}

/// What all cells that are inside accept, and what any cell does.
typedef struct {
    uint8_t all, any;
} consent;

typedef int32_t ints __attribute__((vector_size(HG_SCAN_LANES * sizeof(int32_t))));

/// The corners are counted from the cell that `accepted` points at.
HG_VECTORIZED static consent ask_cells(const uint8_t *accepted, int stride, const hg_point p[3]) {
    const int left = hg_min(p[0].x, hg_min(p[1].x, p[2].x));
    const int right = hg_max(p[0].x, hg_max(p[1].x, p[2].x));
    const int top = hg_min(p[0].y, hg_min(p[1].y, p[2].y));
    const int bottom = hg_max(p[0].y, hg_max(p[1].y, p[2].y));
    const hg_point start = {(uint16_t)left, (uint16_t)top};
    const int across[] = {p[0].y - p[1].y, p[1].y - p[2].y, p[2].y - p[0].y};
    const int down[] = {p[1].x - p[0].x, p[2].x - p[1].x, p[0].x - p[2].x};
    int weights[] = {(int)hg_turn(p[0], p[1], start), (int)hg_turn(p[1], p[2], start),
                     (int)hg_turn(p[2], p[0], start)};
    const ints lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    ints found = {0}; // what any accepts, and above that what any inside refuses
    for (int y = top; y <= bottom; y++) {
        int row[2] = {left, right};
        for (int i = 0; right - left >= 4 * HG_SCAN_LANES && i < 3; i++) {
            hg_clip_row(weights[i], across[i], left, row);
        }
        for (int x = row[0]; x <= row[1]; x += HG_SCAN_LANES) {
            const uint8_t *a = accepted + hg_at(x, y, stride);
            const ints bits = {a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]};
            const ints steps = x - left + lanes;
            const ints counts =
                ((weights[0] + across[0] * steps) | (weights[1] + across[1] * steps) |
                 (weights[2] + across[2] * steps)) >= 0;
            found |= counts & (bits | ((bits ^ UINT8_MAX) << CHAR_BIT & (bits != OUTSIDE_BIT)));
        }
        for (int i = 0; i < 3; i++) {
            weights[i] += down[i];
        }
    }
    int bits = 0;
    for (int i = 0; i < HG_SCAN_LANES; i++) {
        bits |= found[i];
    }
    return (consent){(uint8_t)(~bits >> CHAR_BIT & ALL_CLASSES), (uint8_t)bits};
}

/// The free cell nearest to a place, of those with the highest rank.
typedef struct {
    float x, y;
    bool is_found;
    int rank;
    float distance;
    hg_point cell;
} search;

static search search_from_middle(const triangle *t) {
    const hg_point *p = t->corners;
    return (search){(float)(p[0].x + p[1].x + p[2].x) / 3, (float)(p[0].y + p[1].y + p[2].y) / 3};
}

static inline void offer(const triangle *t, search *s, int x, int y, int rank) {
    const float distance = fabsf((float)x - s->x) + fabsf((float)y - s->y);
    const bool is_better = rank == s->rank ? distance < s->distance : rank > s->rank;
    if ((is_better || !s->is_found) && is_free(t, x, y)) {
        *s = (search){s->x, s->y, true, rank, distance, {(uint16_t)x, (uint16_t)y}};
    }
}

/// A cell that accepts two classes makes the best vertex between them.
static search offer_all(const triangle *t, search s, bool wants_two_classes) {
    for (int y = t->box.y; y < t->box.y + t->box.height; y++) {
        const uint8_t *accepted = t->zones->accepted + hg_at(0, y, t->zones->width);
        int row[2];
        find_row(t, y, row);
        for (int x = row[0]; x <= row[1]; x++) {
            offer(t, &s, x, y, wants_two_classes && (accepted[x] & (accepted[x] - 1)));
        }
    }
    return s;
}

static void note_flaw(hg_fit *fit, search s, float flaw_m, double max_error_m) {
    if (s.is_found && flaw_m > fit->flaw_m) {
        fit->flaw_m = flaw_m;
        const bool comes_first = flaw_m > fit->error_m || (double)fit->error_m <= max_error_m;
        fit->worst = comes_first ? s.cell : fit->worst;
    }
}

static double fine_turn(const hg_fine_point *a, const hg_fine_point *b, int64_t x, int64_t y) {
    return (double)((b->x - a->x) * (y - a->y) - (b->y - a->y) * (x - a->x));
}

/// Of the piece at a cell; NaN when it does not cover that.
static double height_on(const hg_fine_point *points, int count, int x, int y) {
    const int64_t fine_x = (int64_t)x * HG_FINE_STEPS;
    const int64_t fine_y = (int64_t)y * HG_FINE_STEPS;
    for (int i = 1; i + 1 < count; i++) {
        const double a = fine_turn(&points[i], &points[i + 1], fine_x, fine_y);
        const double b = fine_turn(&points[i + 1], &points[0], fine_x, fine_y);
        const double c = fine_turn(&points[0], &points[i], fine_x, fine_y);
        if (a >= 0 && b >= 0 && c >= 0) {
            return (a * (double)points[0].height_m + b * (double)points[i].height_m +
                    c * (double)points[i + 1].height_m) /
                   (a + b + c);
        }
    }
    return (double)NAN;
}

static hg_fit fit_cells(const triangle *t, const hg_fine_point *points, int count) {
    const hg_zones *zones = t->zones;
    hg_fit fit = {0};
    search missed = search_from_middle(t);
    double missed_count = 0;
    for (int y = t->box.y; y < t->box.y + t->box.height; y++) {
        int row[2];
        find_row(t, y, row);
        for (int x = row[0]; x <= row[1]; x++) {
            const size_t cell = hg_at(x, y, zones->width);
            const float miss_m =
                (float)fabs(height_on(points, count, x, y) - (double)zones->heights_m[cell]);
            if ((bool)isnan(miss_m) == hg_is_inside(zones, x, y)) {
                missed_count++;
                offer(t, &missed, x, y, abs(zones->depths[cell]));
            } else if (miss_m > fit.error_m && is_free(t, x, y)) {
                fit = (hg_fit){{(uint16_t)x, (uint16_t)y}, miss_m};
            }
        }
    }
    note_flaw(&fit, missed, HG_MISSED_CELL_M * (float)missed_count, 0);
    return fit;
}

static void fit_rim(const triangle *t, const hg_fine_point *from, const hg_fine_point *to,
                    double max_error_m, hg_fit *fit) {
    float most = t->zones->slack;
    search s = {0};
    for (int i = 0; i <= RIM_PROBES; i++) {
        const int64_t x = from->x + (to->x - from->x) * i / RIM_PROBES;
        const int64_t y = from->y + (to->y - from->y) * i / RIM_PROBES;
        const float stray = fabsf(hg_depth_at(t->zones, x, y));
        if (stray > most) {
            most = stray;
            s = (search){(float)x / HG_FINE_STEPS, (float)y / HG_FINE_STEPS};
        }
    }
    if (most > t->zones->slack) {
        note_flaw(fit, offer_all(t, s, false), most / HG_DEPTH_STEPS * t->zones->cell_m,
                  max_error_m);
    }
}

static hg_fit fit_piece(const triangle *t, double max_error_m) {
    const hg_piece piece = hg_cut_triangle(t->zones, t->corners);
    hg_fine_point points[4];
    const hg_fine_point *cuts[2] = {NULL, NULL};
    for (int i = 0; i < piece.count; i++) {
        points[i] = hg_cut_edge(t->zones, t->corners[piece.inner[i]], t->corners[piece.outer[i]]);
        if (piece.inner[i] != piece.outer[i]) {
            cuts[cuts[0] != NULL] = &points[i];
        }
    }
    hg_fit fit = fit_cells(t, points, piece.count);
    if (cuts[1] && fit.flaw_m == 0) {
        fit_rim(t, cuts[0], cuts[1], max_error_m, &fit);
    }
    return fit;
}

static float mixed_flaw_m(const hg_zones *zones, const hg_point p[3]) {
    return MIXED_SHARE * zones->cell_m * sqrtf((float)hg_turn(p[0], p[1], p[2]));
}

/// The slow way, for a triangle that the outline crosses or whose cells are not of one class.
static hg_fit fit_closely(const triangle *t, consent c, hg_fit plain, double max_error_m) {
    hg_fit fit = c.any & OUTSIDE_BIT ? fit_piece(t, max_error_m) : plain;
    const float mixed_m = mixed_flaw_m(t->zones, t->corners);
    if (c.all == 0 && fit.flaw_m < mixed_m) {
        note_flaw(&fit, offer_all(t, search_from_middle(t), true), mixed_m, max_error_m);
    }
    return fit;
}

void hg_fit_triangle(const hg_fitting *fitting, const hg_patch_heights *patch,
                     const hg_point corners[3], hg_fit *fit) {
    const hg_zones *zones = fitting->zones;
    const hg_point origin = fitting->origin;
    *fit = (hg_fit){0};
    if (hg_turn(corners[0], corners[1], corners[2]) == 1) { // it holds only its corners
        return;
    }
    fit->error_m = hg_scan_triangle(patch, corners, fitting->margin, &fit->worst);
    if (!zones || (!zones->depths && (double)fit->error_m > fitting->max_error_m &&
                   (!fitting->has_budget || fit->error_m >= mixed_flaw_m(zones, corners)))) {
        return;
    }
    const consent c =
        ask_cells(zones->accepted + hg_at(origin.x, origin.y, zones->width), zones->width, corners);
    if (c.any == OUTSIDE_BIT) {
        fit->error_m = 0;
    } else if (c.all == 0 || c.any & OUTSIDE_BIT) {
        triangle t = triangle_of(zones, origin, corners);
        t.free = hg_rect_grown((hg_rect){origin.x, origin.y, patch->last.x + 1, patch->last.y + 1},
                               -fitting->margin);
        fit->worst = moved(fit->worst, origin.x, origin.y);
        *fit = fit_closely(&t, c, *fit, fitting->max_error_m);
        fit->worst = moved(fit->worst, -origin.x, -origin.y);
    }
}

/// `preferred` wins a tie.
static hg_class most_accepted(const triangle *t, hg_class preferred) {
    size_t votes[HG_CLASS_COUNT] = {0};
    for (int y = t->box.y; y < t->box.y + t->box.height; y++) {
        const uint8_t *accepted = t->zones->accepted + hg_at(0, y, t->zones->width);
        int row[2];
        find_row(t, y, row);
        for (int x = row[0]; x <= row[1]; x++) {
            for (hg_class class = HG_CLASS_GROUND; class < HG_CLASS_COUNT; class ++) {
                votes[class] += accepted[x] >> class & 1;
            }
        }
    }
    hg_class best = preferred;
    for (hg_class class = HG_CLASS_GROUND; class < HG_CLASS_COUNT; class ++) {
        best = votes[class] > votes[best] ? class : best;
    }
    return best;
}

hg_class hg_class_of_triangle(const hg_zones *zones, const hg_point corners[3], bool is_flawless) {
    hg_class highest = HG_CLASS_NONE;
    float highest_m = -INFINITY;
    unsigned at_corners = ALL_CLASSES;
    for (int i = 0; i < 3; i++) {
        const size_t cell = hg_at(corners[i].x, corners[i].y, zones->width);
        const float height_m = zones->classes[cell] ? zones->heights_m[cell] : -INFINITY;
        highest = height_m > highest_m ? zones->classes[cell] : highest;
        highest_m = hg_maxf(height_m, highest_m);
        at_corners &= zones->accepted[cell];
    }
    if (is_flawless && at_corners == 1U << highest) {
        return highest;
    }
    const bool is_least = hg_turn(corners[0], corners[1], corners[2]) == 1;
    const unsigned all =
        is_least ? at_corners : ask_cells(zones->accepted, zones->width, corners).all;
    if (all >> highest & 1) {
        return highest;
    }
    const triangle t = triangle_of(zones, (hg_point){0, 0}, corners);
    return most_accepted(&t, highest);
}
