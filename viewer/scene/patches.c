#include "viewer/scene/patches.h"

#include "common/base/memory.h"
#include "viewer/scene/selection.h"

#include <stdlib.h>

#define ALLOWED_SLACK_PX 4.0
#define SHORTEST_EDGE_PX 12.0 // finer triangles cost more than the steps that they save

static const int sides[4][2] = {{-1, 0}, {0, -1}, {1, 0}, {0, 1}};

typedef struct {
    hg_rect cells;
    const hg_block_bounds *block; ///< NULL where there is no patch of this size
    float spacing;
} plan;

typedef struct {
    const hg_field *field;
    hg_leaves leaves;
    const hg_view *view;
    const hg_look *look;
    hg_hull hull;
    plan plans[HG_BLOCKS + 2][HG_BLOCKS + 2]; ///< of one leaf, and around it
} shaper;

static float choose_spacing(const shaper *s, const hg_leaf *leaf, const plan *p) {
    const hg_field *field = s->field;
    hg_vector box[2];
    hg_cells_box(field, p->cells, (int[]){p->block->lowest, p->block->highest},
                 s->look->exaggeration, box);
    const hg_vector middle = hg_scaled(hg_along(box[0], box[1], 1), 0.5);
    const double pixel_m =
        hg_view_pixel_m(s->view, hg_length(hg_minus(middle, s->view->eye))) / s->look->detail;
    const double cell_m = fmin(field->sidecar.cell_size_m[0], field->sidecar.cell_size_m[1]);
    const double sample_m = hg_field_range_m(field) * s->look->exaggeration / UINT16_MAX;
    const float *tops = p->block->mean_top;
    int level =
        HG_BLOCK_LEVEL - (leaf->shown.level - leaf->square.level); // of the tile that is shown
    // A vertex sees 2 x 2 nodes, and so lies about as high as a node of the next level.
    while (level > HG_FINEST_HULL_LEVEL &&
           (double)(tops[hg_min(level + 1, HG_BLOCK_LEVEL)] - tops[HG_FINEST_HULL_LEVEL]) *
                   sample_m >
               ALLOWED_SLACK_PX * pixel_m &&
           (1 << (level - 1 + leaf->shown.level)) * cell_m > SHORTEST_EDGE_PX * pixel_m) {
        level--;
    }
    return (float)(1 << (level + leaf->shown.level));
}

/// `column` and `row` count patches of the leaf's size over the whole map.
static plan plan_of(const shaper *s, const hg_leaf *leaf, int column, int row) {
    const int side = HG_BLOCK << leaf->square.level;
    const int up = leaf->shown.level - leaf->square.level;
    plan p = {{column * side, row * side, side, side}};
    if (hg_rects_overlap(p.cells, hg_level_cells(&s->field->pyramid, 0))) {
        p.block = &leaf->bounds->blocks[(row >> up) % HG_BLOCKS][(column >> up) % HG_BLOCKS];
        p.spacing = choose_spacing(s, leaf, &p);
    }
    return p;
}

static void plan_around(shaper *s, hg_tile square) {
    const hg_rect around = hg_rect_grown(
        (hg_rect){square.x * HG_BLOCKS, square.y * HG_BLOCKS, HG_BLOCKS, HG_BLOCKS}, 1);
    for (int i = 0; i < around.width * around.height; i++) {
        s->plans[i / around.width][i % around.width] = (plan){0};
    }
    for (const hg_leaf *leaf = s->leaves.items; leaf < s->leaves.items + s->leaves.count; leaf++) {
        const hg_rect part = hg_rect_intersection(around, (hg_rect){leaf->square.x * HG_BLOCKS,
                                                                    leaf->square.y * HG_BLOCKS,
                                                                    HG_BLOCKS, HG_BLOCKS});
        for (int i = 0; leaf->square.level == square.level && i < part.width * part.height; i++) {
            const int column = part.x + i % part.width;
            const int row = part.y + i / part.width;
            s->plans[row - around.y][column - around.x] = plan_of(s, leaf, column, row);
        }
    }
}

/// A vertex reaches into the neighbours.
static int highest_around(const shaper *s, int column, int row) {
    int highest = 0;
    for (int i = 0; i < 9; i++) {
        const hg_block_bounds *block = s->plans[row + i / 3 - 1][column + i % 3 - 1].block;
        highest = hg_max(highest, block ? block->highest : 0);
    }
    return highest;
}

static bool sees(const shaper *s, hg_rect cells, int lowest, int highest) {
    hg_vector box[2];
    hg_cells_box(s->field, cells, (int[]){lowest, highest}, s->look->exaggeration, box);
    return hg_view_sees(s->view, box[0], box[1]);
}

static void add_patch(shaper *s, int column, int row) {
    const plan *own = &s->plans[row][column];
    if (!own->block || !sees(s, own->cells, own->block->lowest, highest_around(s, column, row))) {
        return;
    }
    hg_patch patch = {(float)own->cells.x, (float)own->cells.y, (float)own->cells.width,
                      own->spacing};
    for (int i = 0; i < 4; i++) {
        const plan *beside = &s->plans[row + sides[i][1]][column + sides[i][0]];
        patch.beside[i] = beside->block ? beside->spacing : own->spacing;
        for (int j = 0; j < 4; j++) {
            patch.corners[i] = hg_maxf(
                patch.corners[i], s->plans[row + i / 2 - j / 2][column + i % 2 - j % 2].spacing);
        }
    }
    HG_APPEND(s->hull.patches, s->hull.patch_count, patch);
}

static void add_wall(shaper *s, hg_tile square, const int side[2]) {
    const hg_rect map = hg_level_cells(&s->field->pyramid, 0);
    const hg_tile next = {square.level, square.x + side[0], square.y + side[1]};
    const int column = side[0] > 0 ? HG_BLOCKS : 1;
    const int row = side[1] > 0 ? HG_BLOCKS : 1;
    if (!hg_rects_overlap(hg_tile_square(next), map) ||
        s->plans[row + side[1]][column + side[0]].block) {
        return;
    }
    int highest = 0;
    for (int i = 0; i < HG_BLOCKS; i++) {
        highest = hg_max(highest, highest_around(s, column + i * !side[0], row + i * !side[1]));
    }
    const hg_rect own = hg_rect_intersection(hg_tile_square(square), map);
    const hg_wall wall = {
        {(float)(own.x + (side[0] > 0) * own.width), (float)(own.y + (side[1] > 0) * own.height)},
        {(float)(own.x + (side[0] >= 0) * own.width), (float)(own.y + (side[1] >= 0) * own.height)},
        (float)highest / UINT16_MAX};
    HG_APPEND(s->hull.walls, s->hull.wall_count, wall);
}

hg_hull hg_shape_hull(const hg_field *field, hg_leaves leaves, const hg_view *view,
                      const hg_look *look) {
    shaper s = {field, leaves, view, look};
    for (const hg_leaf *leaf = leaves.items; leaf < leaves.items + leaves.count; leaf++) {
        if (!sees(&s, hg_tile_square(leaf->square), 0, UINT16_MAX)) {
            continue;
        }
        plan_around(&s, leaf->square);
        for (int i = 0; i < HG_BLOCKS * HG_BLOCKS; i++) {
            add_patch(&s, 1 + i % HG_BLOCKS, 1 + i / HG_BLOCKS);
        }
        for (int i = 0; i < 4; i++) {
            add_wall(&s, leaf->square, sides[i]);
        }
    }
    return s.hull;
}

void hg_hull_free(hg_hull *hull) {
    free(hull->patches);
    free(hull->walls);
    *hull = (hg_hull){0};
}
