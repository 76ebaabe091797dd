#include "prep/source/text/points.h"

#include "common/base/limits.h"
#include "common/base/numeric.h"
#include "prep/source/text/axis.h"
#include "prep/source/text/canvas.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    TELLING_POINTS = 8, ///< fewer show no order
    LEAST_POINTS = 3,   ///< fewer show no cell size
    THIN_CELLS = 3,     ///< across a tile at the border of a survey
    RECENT_MOVES = 2,   ///< rows of two cells take turns with two moves
    USUAL_NODATA = -9999,
};

#define STEADY_SHARE 0.5    // of the points are reached by a move like a recent one
#define STEP_TOLERANCE 0.01 // as a share
#define NEAR_SHARE 1e-4     // of a coordinate
#define DENSE_SHARE 0.4     // of the crossings of the lines in use have a point
#define FREE_CELLS 2e7      // a larger grid needs a point for each MOST_CELLS_A_POINT
#define MOST_CELLS_A_POINT 100

typedef struct {
    hg_text_reader *reader;
    const hg_columns *columns;
    int needed; ///< fields
    unsigned marks;
    hg_decimals decimals;
    bool has_failed, is_cut;
    bool lacks_line_end; ///< after the last point

    double first_values[HG_MAX_COLUMNS];
    bool has_height, has_relief;
    int varying_column; ///< from 1; only sought while there is no relief
} scanner;

/// A faulty point at the top must not pass for a title.
static bool resembles_point(const scanner *s) {
    hg_word fields[HG_MAX_COLUMNS];
    const bool is_whole =
        hg_split_line(s->reader, s->columns->separator, s->needed, fields) == s->needed;
    for (int axis = 0; is_whole && axis < 2; axis++) {
        const double first = s->columns->first_point[axis];
        double value = 0;
        unsigned marks = 0;
        if (hg_read_value(fields[s->columns->places[axis]], &value, &marks) &&
            fabs(value - first) <= NEAR_SHARE * fabs(first)) {
            return true;
        }
    }
    return false;
}

static scanner start_scan(hg_text_reader *reader, const hg_columns *columns) {
    const int *places = columns->places;
    const scanner s = {reader, columns, 1 + hg_max(places[0], hg_max(places[1], places[2]))};
    while (reader->line < columns->first_line && hg_text_has_more(reader) && !resembles_point(&s)) {
        hg_text_skip_line(reader);
    }
    return s;
}

/// A comment, an empty row, or the heading of another file that was joined on.
static bool is_remark(const char *line) {
    const char *start = line + strspn(line, " \t");
    const size_t length = strcspn(start, "\r\n");
    return (*start && strchr("#/%", *start)) || strcspn(start, "0123456789\r\n") == length;
}

static bool read_point(scanner *s, const hg_word *fields, int count, double point[3],
                       hg_error *error) {
    const uint64_t line = s->reader->line;
    if (count < s->needed) {
        return HG_FAIL(error, "line %" PRIu64 " has %d of the %d values of a point; is it cut off?",
                       line, count, s->needed);
    }
    for (int axis = 0; axis < 3; axis++) {
        if (!hg_take_value(fields[s->columns->places[axis]], line, &point[axis], &s->marks,
                           error)) {
            return false;
        }
    }
    return (fabs(point[0]) <= HG_MAX_COORDINATE && fabs(point[1]) <= HG_MAX_COORDINATE) ||
           HG_FAIL(error, "line %" PRIu64 " has no usable x and y", line);
}

static void compare_rivals(scanner *s, double height) {
    hg_word fields[HG_MAX_COLUMNS];
    const int count = hg_split_line(s->reader, s->columns->separator, HG_MAX_COLUMNS, fields);
    for (int i = 0; i < count; i++) {
        double value = height;
        unsigned marks = 0;
        const bool is_z = i == s->columns->places[2];
        if (is_z || (s->columns->rivals >> i & 1 && hg_read_value(fields[i], &value, &marks))) {
            s->first_values[i] = s->has_height ? s->first_values[i] : value;
            const bool differs = islessgreater(value, s->first_values[i]);
            s->has_relief |= is_z && differs;
            s->varying_column = !is_z && differs ? i + 1 : s->varying_column;
        }
    }
    s->has_height = true;
}

static void check_height(scanner *s, hg_word word, double *height) {
    if (isnan(*height) || *height == USUAL_NODATA) {
        return;
    }
    if (hg_is_cut_short(&s->decimals, word, word.start + word.length == s->reader->end)) {
        *height = (double)NAN;
        s->is_cut = true;
    } else if (s->columns->rivals && !s->has_relief) {
        compare_rivals(s, *height);
    }
}

/// False at the end, and on failure.
static bool next_point(scanner *s, double point[3], hg_error *error) {
    hg_text_reader *reader = s->reader;
    while (hg_text_has_more(reader)) {
        hg_word fields[HG_MAX_COLUMNS];
        const int count = hg_split_line(reader, s->columns->separator, s->needed, fields);
        const bool is_point = read_point(s, fields, count, point, error);
        const char *rest =
            count > 0 ? fields[count - 1].start + fields[count - 1].length : reader->at;
        rest += *rest == '\n' ? 0 : strcspn(rest, "\r\n");
        if (rest - reader->at >= HG_LOOKAHEAD_BYTES - 1 || (!*rest && rest < reader->end)) {
            s->has_failed = true;
            return HG_FAIL(error, "line %" PRIu64 " is too long, or not text", reader->line);
        }
        if (!is_point && !is_remark(reader->at)) {
            s->has_failed = true;
            return false;
        }
        if (is_point) {
            check_height(s, fields[s->columns->places[2]], &point[2]);
            s->lacks_line_end = rest == reader->end;
        }
        reader->at = rest;
        hg_text_skip_line(reader);
        if (is_point) {
            return true;
        }
    }
    return false;
}

typedef struct {
    hg_coordinates coordinates[2];
    double last[2], moves[RECENT_MOVES][2];
    uint64_t points, steady_points;
    bool has_holes;
} survey;

static bool add_point(survey *v, const double point[3]) {
    bool ok = true;
    double length = 0;
    double changes[RECENT_MOVES] = {0};
    for (int axis = 0; axis < 2; axis++) {
        const double move = point[axis] - v->last[axis];
        if (move != 0 || v->points == 0) {
            ok &= hg_add_coordinate(&v->coordinates[axis], point[axis]);
        }
        length += fabs(move);
        for (int i = 0; i < RECENT_MOVES; i++) {
            changes[i] += fabs(move - v->moves[i][axis]);
        }
        v->last[axis] = point[axis];
        v->moves[v->points % RECENT_MOVES][axis] = move;
    }
    v->points++;
    v->steady_points +=
        changes[0] < STEP_TOLERANCE * length || changes[1] < STEP_TOLERANCE * length;
    v->has_holes |= isnan(point[2]) != 0;
    return ok;
}

static bool is_steady(const survey *v) {
    return v->points >= TELLING_POINTS &&
           (double)v->steady_points >= STEADY_SHARE * (double)v->points;
}

/// Scattered points lie on a grid too, that of their last digit; but few, and in no order.
static bool find_shape(const survey *v, bool may_be_line, hg_grid_shape *shape) {
    hg_axis x;
    hg_axis y;
    if (!hg_fit_axis(&v->coordinates[0], &x) || !hg_fit_axis(&v->coordinates[1], &y)) {
        return false;
    }
    const double points = (double)v->points;
    const double cells = (double)x.count * y.count;
    const double dx = x.step > 0 ? x.step : y.step;
    const double dy = y.step > 0 ? y.step : x.step;
    *shape = (hg_grid_shape){x.count,
                             y.count,
                             {x.first - dx / 2, dx, 0, y.last + dy / 2, 0, -dy},
                             .has_nodata = v->has_holes || points < cells,
                             .nodata = (double)NAN,
                             .scale = 1};
    const bool is_dense = points >= DENSE_SHARE * x.used * y.used;
    const bool is_curve = points <= hg_max(x.used, y.used) || x.count == 1 || y.count == 1;
    const bool is_border =
        hg_min(x.count, y.count) <= THIN_CELLS && fabs(dx - dy) < STEP_TOLERANCE * dx;
    const bool has_area = v->points >= LEAST_POINTS && (!is_curve || (may_be_line && is_border));
    return dx > 0 && has_area && (is_dense || is_steady(v)) && cells <= HG_MAX_OUTPUT_CELLS &&
           cells <= fmax(FREE_CELLS, MOST_CELLS_A_POINT * points);
}

hg_points_verdict hg_survey_points(hg_text_reader *reader, const hg_columns *columns,
                                   bool may_be_line, hg_grid_shape *shape, hg_error *error) {
    scanner s = start_scan(reader, columns);
    survey v = {0};
    double point[3];
    bool may_be_grid = true;
    while (may_be_grid && next_point(&s, point, error)) {
        may_be_grid = add_point(&v, point);
    }
    const bool is_grid = may_be_grid && find_shape(&v, may_be_line || s.has_failed, shape);
    hg_coordinates_free(&v.coordinates[0]);
    hg_coordinates_free(&v.coordinates[1]);
    if (s.has_failed) {
        return is_grid && v.points >= TELLING_POINTS ? HG_POINTS_BROKEN : HG_POINTS_UNREADABLE;
    }
    if (v.points == 0) {
        hg_set_error(error, HG_EXIT_FAILED, "it has a heading, but no points");
    } else if (v.points < LEAST_POINTS) {
        hg_set_error(error, HG_EXIT_FAILED, "it has too few points to tell the size of a cell");
    } else if (!is_grid) {
        hg_set_error(error, HG_EXIT_FAILED,
                     "a table of numbers that lie on no regular grid; if they are heights, grid "
                     "them first, as with: pdal translate IN.txt dsm.tif "
                     "--writers.gdal.resolution=1 --writers.gdal.output_type=max");
    }
    return is_grid ? HG_POINTS_ON_GRID : HG_POINTS_SCATTERED;
}

static bool place_point(const double point[3], const hg_grid_shape *shape, hg_canvas *canvas,
                        uint64_t *clashes, hg_error *error) {
    const double x = (point[0] - shape->affine[0]) / shape->affine[1];
    const double y = (point[1] - shape->affine[3]) / shape->affine[5];
    if (!(x >= 0 && x < shape->width && y >= 0 && y < shape->height)) {
        return HG_FAIL(error, "it changed while it was being read");
    }
    float *cell = hg_canvas_cell(canvas, hg_at((int)x, (int)y, shape->width), error);
    const float height = hg_to_cell(point[2]);
    if (cell && !isnan(height)) {
        *clashes += !isnan(*cell) && *cell != height;
        *cell = hg_maxf(*cell, height);
    }
    return cell != NULL;
}

bool hg_read_points(hg_text_reader *reader, const hg_columns *columns, const hg_grid_shape *shape,
                    uint64_t start, hg_text_doubts *doubts, hg_error *error) {
    scanner s = start_scan(reader, columns);
    hg_canvas *canvas = hg_canvas_create(start, hg_at(0, shape->height, shape->width));
    double point[3];
    bool ok = true;
    uint64_t points = 0;
    uint64_t runs[2] = {0}; // of points with the last x, and with the last y
    double last[2] = {0};
    while (ok && next_point(&s, point, error)) {
        ok = place_point(point, shape, canvas, &doubts->clashes, error);
        points++;
        for (int axis = 0; axis < 2; axis++) {
            runs[axis] = point[axis] == last[axis] ? runs[axis] + 1 : 1;
            last[axis] = point[axis];
        }
    }
    const uint64_t cells = hg_at(0, shape->height, shape->width);
    const uint64_t full_runs[2] = {(uint64_t)shape->height, (uint64_t)shape->width};
    for (int axis = 0; axis < 2 && s.lacks_line_end && points < cells; axis++) {
        doubts->ends_in_row |= points - runs[axis] + full_runs[axis] == cells;
    }
    doubts->is_cut = s.is_cut;
    doubts->varying_column = s.has_relief ? 0 : s.varying_column;
    ok = ok && !s.has_failed && hg_canvas_finish(canvas, error);
    hg_canvas_destroy(canvas);
    return ok;
}
