// The outlines of regions of cells, as straight sides. Each side is a least-squares line, and a
// corner stays only where it pays for itself in a smaller error.
#pragma once

#include "viewer/model/site.h"

/// The sums of 1, x, y, xx, xy and yy over some points.
typedef struct {
    double n, x, y, xx, xy, yy;
} hg_moments;

/// The region lies to the right of the way that a side runs, with y to the south.
typedef struct {
    hg_moments points;
    float way[2];   ///< of length 1
    float start[2]; ///< on the outline, where the side before it ends
    uint16_t key;
    bool is_last;  ///< of its outline
    bool is_owned; ///< this region draws it, and not the one across it
} hg_side;

typedef struct {
    hg_side *items;
    int count;
} hg_sides;

/// A region is a run of cells with one key. `ranks` is by key: where two regions meet, the one of
/// the higher rank draws the side. Keys of rank 0 have no outlines, and against one of a negative
/// rank nothing is drawn. No region with an outline may reach the site's edge. Free the items.
hg_sides hg_trace_outlines(const uint16_t *keys, const int *ranks);

/// The points' spread about their mean, as moments with no first ones.
hg_moments hg_centred(hg_moments points);

/// The sum of the squared distances to a line through the mean that runs that way.
static inline double hg_error_along(hg_moments centred, double east, double south) {
    return centred.xx * south * south - 2 * centred.xy * east * south + centred.yy * east * east;
}
