#include "prep/source/net/squares.h"

#include "common/base/limits.h"
#include "common/base/memory.h"

#include <stdlib.h>

#define ROUNDING 1e-6
#define TURN_DEG 360.0

bool hg_is_whole_square(hg_rect part) {
    return hg_rect_contains(part, HG_WHOLE_SQUARE);
}

hg_box hg_part_box(hg_square square) {
    const hg_box box = square.box;
    const hg_rect part = square.part;
    const double side = box.xmax - box.xmin;
    return (hg_box){box.xmin + side * part.x / HG_SQUARE_STEPS,
                    box.ymax - side * (part.y + part.height) / HG_SQUARE_STEPS,
                    box.xmin + side * (part.x + part.width) / HG_SQUARE_STEPS,
                    box.ymax - side * part.y / HG_SQUARE_STEPS};
}

/// Grown to whole cells, and moved into a grid of that size.
static hg_rect cells_between(double left, double top, double right, double bottom, int width,
                             int height) {
    const int x = (int)hg_clampd(floor(left + ROUNDING), 0, width - 1);
    const int y = (int)hg_clampd(floor(top + ROUNDING), 0, height - 1);
    return (hg_rect){x, y, (int)hg_clampd(ceil(right - ROUNDING), x + 1, width) - x,
                     (int)hg_clampd(ceil(bottom - ROUNDING), y + 1, height) - y};
}

hg_rect hg_part_cells(hg_square square, const double affine[6], int width, int height) {
    const hg_box box = hg_part_box(square);
    const hg_rect part = square.part;
    return cells_between(
        part.x == 0 ? 0 : (box.xmin - affine[0]) / affine[1],
        part.y == 0 ? 0 : (box.ymax - affine[3]) / affine[5],
        part.x + part.width == HG_SQUARE_STEPS ? width : (box.xmax - affine[0]) / affine[1],
        part.y + part.height == HG_SQUARE_STEPS ? height : (box.ymin - affine[3]) / affine[5],
        width, height);
}

static int compare_places(const void *first, const void *second) {
    const hg_box *a = &((const hg_square *)first)->box;
    const hg_box *b = &((const hg_square *)second)->box;
    if (a->ymin != b->ymin) {
        return a->ymin > b->ymin ? -1 : 1;
    }
    return (a->xmin > b->xmin) - (a->xmin < b->xmin);
}

static int compare_needs(const void *first, const void *second) {
    const int need = ((const hg_square *)second)->is_needed - ((const hg_square *)first)->is_needed;
    return need ? need : compare_places(first, second);
}

static void join_repeats(hg_square_list *list) {
    if (list->count > 1) {
        qsort(list->items, (size_t)list->count, sizeof *list->items, compare_places);
    }
    int kept = 0;
    list->needed = 0;
    for (int i = 0; i < list->count; i++) {
        const hg_square square = list->items[i];
        if (kept == 0 || compare_places(&list->items[kept - 1], &square) != 0) {
            list->items[kept++] = (hg_square){square.box};
        }
        hg_square *joined = &list->items[kept - 1];
        list->needed += square.is_needed && !joined->is_needed;
        joined->part = hg_rect_union(joined->part, square.part);
        joined->is_needed |= square.is_needed;
    }
    list->count = kept;
}

static hg_box moved_east(hg_box box, double by) {
    return (hg_box){box.xmin + by, box.ymin, box.xmax + by, box.ymax};
}

/// Returns 0, or how many squares it has when that is past the limit.
static double add_squares(hg_lattice grid, hg_wanted_area area, hg_square_list *list) {
    hg_rect all = {0};
    hg_rect needed = {0};
    const double side = grid.cell_x;
    if (!hg_box_has_area(area.surroundings)) {
        return 0;
    }
    if (!hg_lattice_cover(grid, area.surroundings, &all) ||
        (hg_box_has_area(area.box) && !hg_lattice_cover(grid, area.box, &needed))) {
        return fmax(HG_MAX_OUTPUTS + 1, hg_box_area(area.box) / side / side);
    }
    if (hg_rect_cells(needed) > HG_MAX_OUTPUTS) {
        return (double)hg_rect_cells(needed);
    }
    if (hg_rect_cells(all) > 4 * (size_t)HG_MAX_OUTPUTS) {
        return (double)hg_rect_cells(all);
    }
    const double step = side / HG_SQUARE_STEPS;
    const hg_box around = area.surroundings;
    for (int i = 0; i < all.width * all.height; i++) {
        const hg_rect place = {all.x + i % all.width, all.y + i / all.width, 1, 1};
        const hg_box box = hg_lattice_box(grid, place);
        const hg_rect part =
            cells_between((around.xmin - box.xmin) / step, (box.ymax - around.ymax) / step,
                          (around.xmax - box.xmin) / step, (box.ymax - around.ymin) / step,
                          HG_SQUARE_STEPS, HG_SQUARE_STEPS);
        HG_APPEND(list->items, list->count,
                  ((hg_square){box, part, hg_rects_overlap(place, needed)}));
    }
    return 0;
}

hg_square_list hg_list_squares(const hg_provider *provider, double side,
                               const hg_wanted_area *areas, int area_count) {
    const hg_lattice grid = {provider->origin[0], provider->origin[1], side, side};
    // What lies past the 180th meridian comes back on the other side.
    const int turns = provider->crs->is_geographic;
    const hg_box globe = {-TURN_DEG / 2, -TURN_DEG / 4, TURN_DEG / 2, TURN_DEG / 4};
    const hg_box extent = turns ? hg_box_intersection(provider->extent, globe) : provider->extent;
    hg_square_list list = {0};
    for (int i = 0, joined = 0; i < area_count && list.needed <= HG_MAX_OUTPUTS; i++) {
        double too_many = 0;
        for (int turn = -turns; turn <= turns; turn++) {
            const hg_wanted_area area = {
                hg_box_intersection(moved_east(areas[i].box, turn * TURN_DEG), extent),
                hg_box_intersection(moved_east(areas[i].surroundings, turn * TURN_DEG), extent)};
            too_many += add_squares(grid, area, &list);
        }
        if (too_many > 0) {
            list.needed = too_many;
        } else if (list.count > joined + HG_MAX_OUTPUTS || i == area_count - 1) {
            join_repeats(&list);
            joined = list.count;
        }
    }
    if (list.count > 1 && list.needed <= HG_MAX_OUTPUTS) {
        qsort(list.items, (size_t)list.count, sizeof *list.items, compare_needs);
    }
    return list;
}
