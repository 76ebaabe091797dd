#include "viewer/model/cuts.h"

#include "common/base/memory.h"
#include "viewer/model/edges.h"

#include <stdlib.h>
#include <string.h>

#define BAND_CELLS 2.3F   // around an edge: as far as it may lie from the cells' own border
#define CORNER_CELLS 1.6F // around a corner
#define CROSSING_CELLS 0.62F
#define CREASE_CELLS 1.4F
#define CREASE_COSINE 0.7F
#define OFFSET_STEPS 200.0F // in a cell; as in shaders/cell.glsl
enum { NO_LINE = 0xFF00, QUARTER_TURN = 64, SEARCH_CELLS = 3, OUTLINE_KEYS = HG_KIND_OUTSIDE + 1 };

typedef struct {
    hg_site *site;
    const uint16_t *keys;
    const int *ranks;
    const uint16_t *labels; ///< as they were before these cuts
    hg_edges edges;
} cutter;

static float squared_distance(const hg_edge *from, const hg_edge *to, float x, float y) {
    const float east = to->x - from->x, south = to->y - from->y;
    const float along = (x - from->x) * east + (y - from->y) * south;
    const float share = hg_clampf(along / (east * east + south * south), 0, 1);
    x -= from->x + share * east;
    y -= from->y + share * south;
    return x * x + y * y;
}

/// A cell goes to the longest edge that crosses it, or else to the nearest.
static void claim_band(const hg_edges *edges, int number, float *least, int *nearest) {
    enum { FIRST = HG_SITE_MARGIN - 12, LAST = HG_SITE - 1 - FIRST };
    const hg_edge *a = &edges->items[number], *b = &edges->items[a->next];
    const float length = hypotf(b->x - a->x, b->y - a->y);
    const int top = hg_max((int)ceilf(hg_minf(a->y, b->y) - BAND_CELLS), FIRST);
    const int bottom = hg_min((int)(hg_maxf(a->y, b->y) + BAND_CELLS), LAST);
    for (int y = top; y <= bottom; y++) {
        const float ends[] = {
            hg_mixf(a->x, b->x, hg_clampf(((float)y - BAND_CELLS - a->y) / (b->y - a->y), 0, 1)),
            hg_mixf(a->x, b->x, hg_clampf(((float)y + BAND_CELLS - a->y) / (b->y - a->y), 0, 1))};
        const int left = hg_max((int)ceilf(hg_minf(ends[0], ends[1]) - BAND_CELLS), FIRST);
        const int right = hg_min((int)(hg_maxf(ends[0], ends[1]) + BAND_CELLS), LAST);
        for (int x = left, at = y * HG_SITE + left; x <= right; x++, at++) {
            float distance = squared_distance(a, b, (float)x, (float)y);
            distance = distance < CROSSING_CELLS * CROSSING_CELLS ? -length : distance;
            nearest[at] = distance < least[at] ? number : nearest[at];
            least[at] = hg_minf(distance, least[at]);
        }
    }
}

/// Scaled so that it crosses the cell when its offset is under a half.
static hg_line scaled(hg_line line, float sign) {
    const float scale = sign / (fabsf(line.east) + fabsf(line.south));
    return (hg_line){scale * line.east, scale * line.south, scale * line.offset};
}

static hg_line line_of(const hg_edge *edge, float x, float y) {
    return scaled((hg_line){-edge->way[1], edge->way[0],
                            edge->way[0] * (y - edge->y) - edge->way[1] * (x - edge->x)},
                  1);
}

static uint16_t pack_line(hg_line line) {
    const long turn = lrintf(QUARTER_TURN * (line.south >= 0 ? 1 - line.east : 3 + line.east));
    const float offset = hg_clampf(128 + OFFSET_STEPS * line.offset, 0, UINT8_MAX);
    return (uint16_t)((turn & UINT8_MAX) | (int)offset << 8);
}

/// Of the nearest cell on one side of the edge, by preference straight across. -1 for none.
static int label_beside(const cutter *c, int at, uint16_t key, hg_line line, bool is_inner) {
    if ((c->keys[at] == key) == is_inner) {
        return c->labels[at];
    }
    const float reach = (is_inner ? 1.0F : -1.0F) * (1 + fabsf(line.offset));
    const float east = reach * line.east, south = reach * line.south;
    const int across = at + hg_clamp((int)lrintf(south), -SEARCH_CELLS, SEARCH_CELLS) * HG_SITE +
                       hg_clamp((int)lrintf(east), -SEARCH_CELLS, SEARCH_CELLS);
    if ((c->keys[across] == key) == is_inner) {
        return c->labels[across];
    }
    int best = -1;
    float least = INFINITY;
    for (int y = -SEARCH_CELLS; y <= SEARCH_CELLS; y++) {
        for (int x = -SEARCH_CELLS; x <= SEARCH_CELLS; x++) {
            const float apart = fabsf((float)x - east) + fabsf((float)y - south);
            if ((c->keys[at + y * HG_SITE + x] == key) == is_inner && apart < least) {
                least = apart;
                best = c->labels[at + y * HG_SITE + x];
            }
        }
    }
    return best;
}

/// Two planes that meet near their border form a ridge or a valley, which needs no wall.
static bool find_crease(const hg_site *site, int inner, int outer, int at, hg_line *line) {
    if (inner < HG_FIRST_FACET || outer < HG_FIRST_FACET) {
        return false;
    }
    const hg_slope a = site->facets[inner - HG_FIRST_FACET].slope;
    const hg_slope b = site->facets[outer - HG_FIRST_FACET].slope;
    hg_line crease = {a.east_m - b.east_m, a.south_m - b.south_m,
                      hg_label_height_m(site, inner, at) - hg_label_height_m(site, outer, at)};
    const float along = crease.east * line->east + crease.south * line->south;
    if (fabsf(along) <=
        CREASE_COSINE * hypotf(crease.east, crease.south) * hypotf(line->east, line->south)) {
        return false;
    }
    crease = scaled(crease, along < 0 ? -1 : 1);
    const bool is_near = fabsf(crease.offset - line->offset) < CREASE_CELLS;
    *line = is_near ? crease : *line;
    return is_near;
}

static void set_cut(hg_site *site, int at, int inner, int outer, const hg_line lines[2]) {
    const float least = hg_minf(lines[0].offset, lines[1].offset);
    site->labels[at] = (uint16_t)(least > 0 ? inner : outer);
    site->cuts[at] = fabsf(least) >= 0.5F
                         ? (hg_cut){site->labels[at], site->labels[at], {NO_LINE, NO_LINE}}
                         : (hg_cut){(uint16_t)inner,
                                    (uint16_t)outer,
                                    {pack_line(lines[0]), pack_line(lines[1])}};
}

static void cut_cell(const cutter *c, int at, const hg_edge *edge) {
    const int row = at / HG_SITE;
    const float x = (float)(at % HG_SITE), y = (float)row;
    const hg_edge *next = &c->edges.items[edge->next];
    const float to_start = (x - edge->x) * (x - edge->x) + (y - edge->y) * (y - edge->y);
    const float to_end = (x - next->x) * (x - next->x) + (y - next->y) * (y - next->y);
    const hg_edge *other = to_start < to_end ? &c->edges.items[edge->before] : next;
    const bool has_corner = hg_minf(to_start, to_end) < CORNER_CELLS * CORNER_CELLS ||
                            (x - edge->x) * edge->way[0] + (y - edge->y) * edge->way[1] < 0 ||
                            (x - next->x) * edge->way[0] + (y - next->y) * edge->way[1] > 0;
    const float turn = edge->way[0] * other->way[1] - edge->way[1] * other->way[0];
    bool is_hollow = has_corner && (turn < 0) == (other == next);
    hg_line lines[] = {line_of(edge, x, y), has_corner ? line_of(other, x, y) : (hg_line){1, 0, 1}};
    const float depth = (is_hollow ? hg_maxf : hg_minf)(lines[0].offset, lines[1].offset);
    const bool was_inside = c->keys[at] == edge->key;
    const bool is_facet = c->ranks[0] < 0;
    if ((was_inside ? depth : -depth) >= (is_facet ? CREASE_CELLS + 0.5F : 0.5F)) {
        return;
    }
    const int inner = label_beside(c, at, edge->key, lines[0], true);
    const int outer = label_beside(c, at, edge->key, lines[0], false);
    if (inner < 0 || outer < 0 || (is_facet && c->ranks[outer] < 0)) {
        return;
    }
    if (find_crease(c->site, inner, outer, at, &lines[0]) ||
        (is_hollow && inner == HG_DECK_LABEL)) {
        lines[1] = (hg_line){1, 0, 1}; // only an inner deck can have an underside
        is_hollow = false;
    }
    if (is_hollow) {
        set_cut(c->site, at, outer, inner, (hg_line[]){scaled(lines[0], -1), scaled(lines[1], -1)});
    } else {
        set_cut(c->site, at, inner, outer, lines);
    }
}

static void cut_along(cutter *c, hg_sides sides, const hg_grain *grain) {
    hg_site *site = c->site;
    float *least = site->scratch[0];
    int *nearest = hg_alloc(HG_SITE_CELLS, sizeof *nearest);
    hg_set_floats(least, HG_SITE_CELLS, BAND_CELLS * BAND_CELLS);
    memset(nearest, -1, HG_SITE_CELLS * sizeof *nearest);
    c->edges = hg_join_sides(sides, grain);
    for (int i = 0; i < c->edges.count; i++) {
        if (c->edges.items[i].is_owned) {
            claim_band(&c->edges, i, least, nearest);
        }
    }
    for (int at = HG_SITE_FIRST; at < HG_SITE_END; at++) {
        if (nearest[at] >= 0) {
            cut_cell(c, at, &c->edges.items[nearest[at]]);
        }
    }
    free(c->edges.items);
    free(nearest);
}

static bool is_beside(const hg_cut *cut, uint16_t label) {
    bool is_there = false;
    for (int i = 0; i < 4; i++) {
        is_there |= cut[hg_around[i]].inner == label || cut[hg_around[i]].outer == label;
    }
    return is_there;
}

/// Where edges crowd, part of a cell may be left standing alone.
static void drop_splinters(hg_site *site) {
    for (int at = HG_SITE_FIRST; at < HG_SITE_END; at++) {
        hg_cut *cut = &site->cuts[at];
        if (cut->inner != cut->outer &&
            !(is_beside(cut, cut->inner) && is_beside(cut, cut->outer))) {
            site->labels[at] = is_beside(cut, cut->inner) ? cut->inner : cut->outer;
            *cut = (hg_cut){site->labels[at], site->labels[at], {NO_LINE, NO_LINE}};
        }
    }
}

/// First between facets, where the larger draws the line. Then between kinds, so that a facade runs
/// straight past all the roofs behind it.
static void cut_all(hg_site *site) {
    static const int kind_ranks[OUTLINE_KEYS] = {
        [HG_CLASS_GROUND] = 0, [HG_CLASS_WATER] = 1,    [HG_CLASS_OTHER] = 2,
        [HG_CLASS_BRIDGE] = 3, [HG_CLASS_BUILDING] = 4, [HG_KIND_OUTSIDE] = 5};
    uint16_t *kinds = hg_alloc(HG_SITE_CELLS, 2 * sizeof *kinds);
    uint16_t *labels = memcpy(kinds + HG_SITE_CELLS, site->labels, sizeof site->labels);
    memset(kinds, 0, sizeof site->labels);
    for (int y = site->inside.y; y < site->inside.y + site->inside.height; y++) {
        for (int i = y * HG_SITE + site->inside.x, end = i + site->inside.width; i < end; i++) {
            kinds[i] = (uint16_t)hg_kind_of_label(site, labels[i]);
        }
    }
    int *ranks = hg_alloc((size_t)HG_FIRST_FACET + (size_t)site->facet_count, sizeof *ranks);
    for (int i = 0; i < HG_FIRST_FACET + site->facet_count; i++) {
        const int cells =
            i < HG_FIRST_FACET ? 0 : hg_min(site->facets[i - HG_FIRST_FACET].cells, INT16_MAX);
        ranks[i] = i < HG_FIRST_FACET ? -1 : cells << 16 | i;
    }
    const hg_sides creases = hg_trace_outlines(labels, ranks);
    const hg_sides outlines = hg_trace_outlines(kinds, kind_ranks);
    hg_grain grain = {0};
    hg_add_to_grain(&grain, creases);
    hg_add_to_grain(&grain, outlines);
    cut_along(&(cutter){site, labels, ranks, labels}, creases, &grain);
    memcpy(labels, site->labels, sizeof site->labels);
    cut_along(&(cutter){site, kinds, kind_ranks, labels}, outlines, &grain);
    drop_splinters(site);
    free(outlines.items);
    free(creases.items);
    free(ranks);
    free(kinds);
}

void hg_cut_cells(hg_site *site) {
    for (int i = 0; i < HG_SITE_CELLS; i++) {
        site->cuts[i] = (hg_cut){site->labels[i], site->labels[i], {NO_LINE, NO_LINE}};
    }
    if (!site->is_coarse) {
        cut_all(site);
    }
}
