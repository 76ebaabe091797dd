// A box in map coordinates.
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double xmin, ymin, xmax, ymax;
} hg_box;

/// The box to start from when uniting others.
#define HG_EMPTY_BOX ((hg_box){HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL})

#define HG_EVERYWHERE ((hg_box){-HUGE_VAL, -HUGE_VAL, HUGE_VAL, HUGE_VAL})

/// For printf: "%.10g,%.10g,%.10g,%.10g", as --bbox takes it.
#define HG_BOX_FORMAT "%.10g,%.10g,%.10g,%.10g"
#define HG_BOX_VALUES(box) (box).xmin, (box).ymin, (box).xmax, (box).ymax

static inline bool hg_box_has_area(hg_box box) {
    return box.xmin < box.xmax && box.ymin < box.ymax;
}

static inline double hg_box_area(hg_box box) {
    return hg_box_has_area(box) ? (box.xmax - box.xmin) * (box.ymax - box.ymin) : 0;
}

static inline hg_box hg_box_union(hg_box a, hg_box b) {
    return (hg_box){fmin(a.xmin, b.xmin), fmin(a.ymin, b.ymin), fmax(a.xmax, b.xmax),
                    fmax(a.ymax, b.ymax)};
}

static inline hg_box hg_box_intersection(hg_box a, hg_box b) {
    return (hg_box){fmax(a.xmin, b.xmin), fmax(a.ymin, b.ymin), fmin(a.xmax, b.xmax),
                    fmin(a.ymax, b.ymax)};
}

static inline bool hg_boxes_overlap(hg_box a, hg_box b) {
    return hg_box_has_area(hg_box_intersection(a, b));
}

/// The share of the smaller box that lies in the other.
static inline double hg_shared_share(hg_box a, hg_box b) {
    return hg_box_area(hg_box_intersection(a, b)) / fmin(hg_box_area(a), hg_box_area(b));
}

static inline hg_box hg_box_grown(hg_box box, double margin) {
    return (hg_box){box.xmin - margin, box.ymin - margin, box.xmax + margin, box.ymax + margin};
}

static inline hg_box hg_box_around(double x, double y, double width, double height) {
    return (hg_box){x - width / 2, y - height / 2, x + width / 2, y + height / 2};
}

static inline double hg_box_center_x(hg_box box) {
    return (box.xmin + box.xmax) / 2;
}

static inline double hg_box_center_y(hg_box box) {
    return (box.ymin + box.ymax) / 2;
}
