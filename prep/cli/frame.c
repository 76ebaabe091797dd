#include "prep/cli/frame.h"

#include "common/base/limits.h"
#include "prep/write/mesh/delaunay.h"

#define ROUNDING 1e-6
#define MAX_REGION_SIDE_CELLS 1e8

/// In working cells and output cells, before it is known to be within limits.
typedef struct {
    double x, y, step_x, step_y, width, height;
} layout;

/// Square cells from the north-west corner, enough to cover the area.
static layout with_resolution(hg_rect area, const double cell_m[2], double resolution_m) {
    const double step_x = resolution_m / cell_m[0];
    const double step_y = resolution_m / cell_m[1];
    return (layout){area.x,
                    area.y,
                    step_x,
                    step_y,
                    fmax(1, ceil(area.width / step_x - ROUNDING)),
                    fmax(1, ceil(area.height / step_y - ROUNDING))};
}

/// A square around the area: the short side takes in more ground, so that nothing stretches.
static layout as_legal_square(const hg_prep_options *options, hg_rect area,
                              const double cell_m[2]) {
    const int *sides = hg_preset_sides(options->preset);
    const double side_m = fmax(area.width * cell_m[0], area.height * cell_m[1]);
    const bool keeps_resolution = options->resolution_m > 0;
    const double wanted =
        side_m / (keeps_resolution ? options->resolution_m : fmin(cell_m[0], cell_m[1]));
    int side = sides[0];
    for (int i = 1; sides[i]; i++) {
        const bool is_better = keeps_resolution ? (side < wanted - ROUNDING)
                                                : (wanted * wanted > (double)side * sides[i]);
        side = is_better ? sides[i] : side;
    }
    side = options->pixels[0] ? options->pixels[0] : side;
    layout square = with_resolution(
        area, cell_m, fmax(keeps_resolution ? options->resolution_m : 0, side_m / side));
    square.x -= floor((side - square.width) / 2) * square.step_x;
    square.y -= floor((side - square.height) / 2) * square.step_y;
    square.width = square.height = side;
    return square;
}

static layout choose_layout(const hg_prep_options *options, hg_rect area, const double cell_m[2]) {
    const int *pixels = options->pixels;
    if (hg_preset_sides(options->preset) && !options->tile) {
        return as_legal_square(options, area, cell_m);
    }
    if (pixels[1] && hg_preset_needs_square_cells(options->preset)) {
        return with_resolution(
            area, cell_m,
            fmax(area.width * cell_m[0] / pixels[0], area.height * cell_m[1] / pixels[1]));
    }
    if (pixels[1]) {
        return (layout){
            area.x,    area.y,   (double)area.width / pixels[0], (double)area.height / pixels[1],
            pixels[0], pixels[1]};
    }
    if (pixels[0]) {
        layout fitted = with_resolution(area, cell_m, area.width * cell_m[0] / pixels[0]);
        fitted.height = fmax(1, round(area.height / fitted.step_y));
        return fitted;
    }
    if (options->resolution_m > 0) {
        return with_resolution(area, cell_m, options->resolution_m);
    }
    if (options->preset) {
        return with_resolution(area, cell_m, fmin(cell_m[0], cell_m[1]));
    }
    return (layout){area.x, area.y, 1, 1, area.width, area.height};
}

/// An engine's demands on the cells may rule out those that the user asks for.
static bool check_preset(const hg_prep_options *options, layout l, double cell_m, hg_error *error) {
    const char *engine = hg_preset_names[options->preset];
    const int *pixels = options->pixels;
    if (pixels[1] && (l.width != pixels[0] || l.height != pixels[1])) {
        return HG_MISUSE(error,
                         "--preset %s needs square cells, so --pixels %dx%d would change the area; "
                         "%.0fx%.0f fits it",
                         engine, pixels[0], pixels[1], l.width, l.height);
    }
    return options->resolution_m == 0 || cell_m <= options->resolution_m * (1 + ROUNDING) ||
           HG_MISUSE(error,
                     "--preset %s takes at most %.0f cells a side, which is too few for "
                     "--resolution %g; use %.8g or more, or --tile",
                     engine, l.width, options->resolution_m, cell_m);
}

bool hg_choose_frame(const hg_prep_options *options, hg_rect area, const double cell_m[2],
                     hg_frame *frame, hg_error *error) {
    const layout l = choose_layout(options, area, cell_m);
    if (!check_preset(options, l, l.step_x * cell_m[0], error) ||
        (!options->tile && !hg_check_output_size(options, l.width, l.height, error))) {
        return false;
    }
    if (fmax(l.width, l.height) > MAX_REGION_SIDE_CELLS) {
        return HG_FAIL(error,
                       "%.0f x %.0f cells is past the limit of %.0f million a side for tiles",
                       l.width, l.height, MAX_REGION_SIDE_CELLS / 1e6);
    }
    if (fmin(l.step_x * cell_m[0], l.step_y * cell_m[1]) < HG_MIN_CELL_M * (1 - ROUNDING)) {
        return HG_FAIL(error, "the cells would be smaller than the limit of %g m", HG_MIN_CELL_M);
    }
    if (fabs(l.step_x - 1) < 1e-9 && fabs(l.step_y - 1) < 1e-9) {
        *frame =
            (hg_frame){.step_x = 1,
                       .step_y = 1,
                       .cells = {(int)lround(l.x), (int)lround(l.y), (int)l.width, (int)l.height}};
    } else {
        *frame = (hg_frame){l.x, l.y, l.step_x, l.step_y, {0, 0, (int)l.width, (int)l.height}};
    }
    return true;
}

bool hg_check_output_size(const hg_prep_options *options, double width, double height,
                          hg_error *error) {
    const bool is_mesh = hg_is_mesh(options->format);
    const double max_cells = is_mesh ? HG_MAX_MESH_CELLS : HG_MAX_OUTPUT_CELLS;
    const int max_side = is_mesh ? HG_MAX_MESH_SIDE : HG_MAX_SIDE_CELLS;
    if (options->writes_pyramid) {
        return fmax(width, height) <= max_side ||
               HG_FAIL(error,
                       "%.0f x %.0f cells is past a pyramid's limit of %d a side; ask for a "
                       "smaller area or a coarser --resolution",
                       width, height, max_side);
    }
    const char *remedy = options->format == HG_FORMAT_PMTILES
                             ? "a smaller area or a coarser --resolution"
                             : "a smaller area, a coarser --resolution, --pyramid or --tile";
    if (fmax(width, height) > max_side || width * height > max_cells) {
        return HG_FAIL(
            error, "%.0f x %.0f cells is past the limit of %.0f million, %d a side; ask for %s",
            width, height, max_cells / 1e6, max_side, options->tile ? "a smaller --tile" : remedy);
    }
    return !is_mesh || fmin(width, height) >= 2 ||
           HG_FAIL(error, "a mesh needs from 2 to %d cells a side, not %.0f x %.0f", max_side,
                   width, height);
}
