// One tile and its margin, while the model of it is built. Each cell gets a label, which names the
// surface that it shows. Places are in cells, with a cell's centre on whole numbers; heights are in
// metres above the low end of the map's range.
#pragma once

#include "common/format/pyramid.h"

enum {
    HG_SITE_MARGIN = 72,
    HG_SITE = HG_PYRAMID_TILE + 2 * HG_SITE_MARGIN,
    HG_SITE_CELLS = HG_SITE * HG_SITE,
    HG_SITE_RIM = 4, ///< cells along its edge that count as outside, so that none looks past it
    HG_SITE_FIRST = HG_SITE_RIM * (HG_SITE + 1),
    HG_SITE_END = HG_SITE_CELLS - HG_SITE_FIRST,
};

/// A cell's kind is its hg_class, or this. HG_CLASS_NONE is land of which no more is known.
/// shaders/field.glsl and viewer/web/tiles.js have the same numbers.
enum { HG_KIND_OUTSIDE = HG_CLASS_COUNT };

/// On a map of heights above ground, water lies this far under the street, so that it has quays.
#define HG_SINK_M 0.9F
/// There a low bridge becomes an arch of this height.
#define HG_LOW_BRIDGE_M 4.0F
#define HG_ARCH_M 1.5F

enum {
    HG_GROUND_LABEL,
    HG_WATER_LABEL,
    HG_DECK_LABEL,
    HG_OUTSIDE_LABEL,
    HG_PENDING_LABEL,
    HG_COLUMN_LABEL, ///< part of a building that keeps its cell's own height, such as a spire
    HG_FIRST_FACET,
};

typedef struct {
    float z_m;
    float east_m, south_m; ///< the rise for each cell
} hg_slope;

/// A plane of a roof or a boat.
typedef struct {
    hg_slope slope; ///< at (x, y)
    int x, y, cells;
    uint8_t kind;
} hg_facet;

/// A point at (x, y) from the cell's centre is inside when east x + south y + offset is positive.
typedef struct {
    float east, south, offset;
} hg_line;

/// A cell shows `inner` inside both lines, and `outer` elsewhere.
typedef struct {
    uint16_t inner, outer;
    uint16_t lines[2]; ///< packed as shaders/cell.glsl reads them
} hg_cut;

/// In metres above the ground.
typedef struct {
    float top_m, bottom_m;
    uint8_t rim;   ///< from 0 over a crown's middle to HG_LAST_RIM at its edge
    uint8_t tint;  ///< below HG_TINTS
    uint8_t trunk; ///< its radius, where HG_WIDEST_TRUNK is half a cell
} hg_foliage;
enum { HG_LAST_RIM = 15, HG_TINTS = 8, HG_WIDEST_TRUNK = 7 };

typedef struct {
    float cell_m;
    int x, y;       ///< of its first cell, in the map
    hg_rect inside; ///< of the rim, and hardly past the map's edge
    bool is_coarse; ///< too much so for facets and single trees
    bool is_above_ground;
    float zero_m; ///< where the map has 0
    unsigned kinds_seen;
    hg_facet *facets; ///< from HG_FIRST_FACET
    int facet_count;

    uint8_t kinds[HG_SITE_CELLS];
    uint8_t is_wet[HG_SITE_CELLS]; ///< also under crowns, boats and decks
    uint16_t labels[HG_SITE_CELLS];
    float surface_m[HG_SITE_CELLS];
    float floors_m[HG_DECK_LABEL + 1][HG_SITE_CELLS]; ///< by label, and carried on past its cells
    hg_cut cuts[HG_SITE_CELLS];
    hg_foliage foliage[HG_SITE_CELLS];
    float scratch[3][HG_SITE_CELLS];
} hg_site;

/// The steps to the eight cells around one, those that share a side first.
static const int hg_around[8] = {-1,           1,           -HG_SITE,     HG_SITE,
                                 -HG_SITE - 1, HG_SITE + 1, -HG_SITE + 1, HG_SITE - 1};

static inline bool hg_site_has(const hg_site *site, int kind) {
    return site->kinds_seen >> kind & 1;
}

static inline int hg_kind_of_label(const hg_site *site, int label) {
    static const uint8_t kinds[] = {HG_CLASS_GROUND, HG_CLASS_WATER,  HG_CLASS_BRIDGE,
                                    HG_KIND_OUTSIDE, HG_CLASS_GROUND, HG_CLASS_BUILDING};
    return label < HG_FIRST_FACET ? kinds[label] : site->facets[label - HG_FIRST_FACET].kind;
}

/// The ground or the water at a cell.
static inline uint16_t hg_floor_label(const hg_site *site, int at) {
    return site->is_wet[at] ? HG_WATER_LABEL : HG_GROUND_LABEL;
}

static inline float hg_facet_height_m(const hg_facet *facet, int x, int y) {
    return facet->slope.z_m + facet->slope.east_m * (float)(x - facet->x) +
           facet->slope.south_m * (float)(y - facet->y);
}

/// Of that surface, over a cell that need not have its label.
static inline float hg_label_height_m(const hg_site *site, int label, int at) {
    if (label >= HG_FIRST_FACET) {
        return hg_facet_height_m(&site->facets[label - HG_FIRST_FACET], at % HG_SITE, at / HG_SITE);
    }
    return label <= HG_DECK_LABEL ? site->floors_m[label][at] : site->surface_m[at];
}
