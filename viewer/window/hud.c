#include "viewer/window/hud.h"

#include "common/base/numeric.h"
#include "common/base/text.h"
#include "viewer/scene/view_command.h"
#include "viewer/window/keys.h"

#define MARGIN 12.0
#define PADDING 9.0
#define LINE 18.0
#define LEGEND_WIDTH 260.0
#define COMPASS 64.0
enum { LEGEND_LABELS = 5 };

static const hg_tint panel = {0.07F, 0.09F, 0.12F, 0.74F};
static const hg_tint bright = {1, 1, 1, 1};
static const hg_tint dim = {0.70F, 0.76F, 0.83F, 1};
static const hg_tint accent = {1, 0.80F, 0.25F, 1};

/// A panel of labels and values, which ends with NULL. `anchor` says which point of it lies at
/// (x, y): 0 is left or top, 1 right or bottom.
static void draw_table(hg_overlay_pass *overlay, const char *const (*rows)[2], double x, double y,
                       double anchor) {
    double widths[2] = {0};
    int count = 0;
    for (; rows[count][0]; count++) {
        widths[0] = fmax(widths[0], hg_overlay_text_width(overlay, rows[count][0]));
        widths[1] = fmax(widths[1], hg_overlay_text_width(overlay, rows[count][1]));
    }
    const double indent = widths[0] > 0 ? widths[0] + MARGIN : 0;
    const double width = indent + widths[1] + 2 * PADDING;
    const double height = count * LINE + 2 * PADDING - 2;
    x = fmax(x - anchor * width, 0);
    y = fmax(y - anchor * height, 0);
    hg_overlay_box(overlay, x, y, width, height, panel);
    for (int i = 0; i < count; i++) {
        hg_overlay_text(overlay, x + PADDING, y + PADDING + i * LINE, rows[i][0], dim);
        hg_overlay_text(overlay, x + PADDING + indent, y + PADDING + i * LINE, rows[i][1], bright);
    }
}

static void draw_label(hg_overlay_pass *overlay, const char *text, double x, double y,
                       double anchor) {
    draw_table(overlay, (const char *const[][2]){{"", text}, {NULL, NULL}}, x, y, anchor);
}

static char *describe_point(const hg_scene *scene, hg_vector point, const char *height_label) {
    const hg_vector map = hg_field_to_map(&scene->field, point, scene->look.exaggeration);
    const int decimals = hg_coordinate_decimals(&scene->field);
    return hg_format("%.*f, %.*f   %s %.2f m", decimals, map.x, decimals, map.y, height_label,
                     map.z);
}

static void draw_readings(hg_overlay_pass *overlay, const hg_window_state *state) {
    const hg_scene *scene = state->scene;
    const hg_controls *controls = &state->controls;
    const hg_vector hit = state->pointed;
    const bool is_coarse = state->is_pointing && hg_field_level_at(&scene->field, hit.x, hit.y) > 0;
    char *values[] = {
        describe_point(scene, controls->camera.eye, "altitude"),
        hg_format("heading %.0f°   pitch %.0f°   speed %.3g m/s", controls->camera.heading_deg,
                  controls->camera.pitch_deg, controls->speeds_m_s[controls->mode]),
        state->is_pointing ? describe_point(scene, hit, is_coarse ? "height about" : "height")
                           : hg_copy_text("–"),
        hg_format("%.0f ms at %.0f%%   %u triangles%s", 1000 * state->frame_s,
                  100 * state->frame_scale, state->triangles,
                  state->is_loading ? "   loading" : ""),
    };
    const char *const rows[][2] = {{"camera", values[0]},
                                   {hg_camera_mode_names[controls->mode], values[1]},
                                   {"cursor", values[2]},
                                   {hg_renderer_names[scene->look.renderer], values[3]},
                                   {NULL, NULL}};
    draw_table(overlay, rows, MARGIN, MARGIN, 0);
    for (int i = 0; i < 4; i++) {
        free(values[i]);
    }
}

static void draw_legend(hg_overlay_pass *overlay, const hg_scene *scene) {
    const double inset = 2.5 * PADDING;
    const double height = 2 * LINE + 2 * PADDING + 12;
    const double top = overlay->height - MARGIN - height;
    hg_overlay_box(overlay, MARGIN, top, LEGEND_WIDTH + 2 * inset, height, panel);
    char *title = hg_format(
        "metres%s", scene->field.sidecar.height_kind == HG_ABOVE_GROUND ? " above ground" : "");
    if (scene->look.exaggeration != 1) {
        hg_append_text(&title, ", drawn × %.3g", scene->look.exaggeration);
    }
    hg_overlay_text(overlay, MARGIN + inset, top + PADDING - 2, title, dim);
    free(title);
    hg_overlay_strip(overlay, (double[]){MARGIN + inset, top + PADDING + LINE, LEGEND_WIDTH, 10},
                     scene->ramp.colours[0], HG_RAMP_SIZE);
    const int decimals = (scene->span.knee_m - scene->span.low_m < 8) +
                         (scene->span.knee_m - scene->span.low_m < 0.8F);
    for (int i = 0; i < LEGEND_LABELS; i++) {
        const float position = (float)i / (LEGEND_LABELS - 1);
        const double height_m = (double)hg_ramp_height(scene->span, position);
        char *label =
            hg_format("%.*f", decimals, fabs(height_m) < 0.5 * pow(10, -decimals) ? 0 : height_m);
        hg_overlay_text(overlay,
                        MARGIN + inset + LEGEND_WIDTH * (double)position -
                            hg_overlay_text_width(overlay, label) / 2,
                        top + PADDING + LINE + 14, label, bright);
        free(label);
    }
}

static void draw_compass(hg_overlay_pass *overlay, double heading_deg) {
    const double centre[2] = {overlay->width - MARGIN - COMPASS / 2, MARGIN + COMPASS / 2};
    const double north[2] = {-sin(hg_radians(heading_deg)), -cos(hg_radians(heading_deg))};
    hg_overlay_box(overlay, centre[0] - COMPASS / 2, MARGIN, COMPASS, COMPASS, panel);
    const double tip[2] = {centre[0] + 11 * north[0], centre[1] + 11 * north[1]};
    hg_overlay_line(overlay, (double[]){centre[0] - 22 * north[0], centre[1] - 22 * north[1]}, tip,
                    1.5, bright);
    for (int side = -1; side <= 1; side += 2) {
        hg_overlay_line(
            overlay, (double[]){centre[0] + side * 6 * north[1], centre[1] - side * 6 * north[0]},
            tip, 1.5, bright);
    }
    hg_overlay_text(overlay, centre[0] + 21 * north[0] - hg_overlay_text_width(overlay, "N") / 2,
                    centre[1] + 21 * north[1] - 8, "N", accent);
}

static void draw_measurement(hg_overlay_pass *overlay, const hg_window_state *state) {
    const hg_view view = hg_window_view(state);
    double ends[2][2] = {{0}};
    int visible = 0;
    for (int i = 0; i < state->mark_count; i++) {
        hg_vector point = state->marks[i];
        point.z *= state->scene->look.exaggeration;
        const hg_vector on_screen = hg_view_project(&view, point);
        ends[i][0] = on_screen.x / state->px_per_point;
        ends[i][1] = on_screen.y / state->px_per_point;
        if (on_screen.z > 0) {
            hg_overlay_box(overlay, ends[i][0] - 5, ends[i][1] - 5, 10, 10, panel);
            hg_overlay_box(overlay, ends[i][0] - 3, ends[i][1] - 3, 6, 6, accent);
            visible++;
        }
    }
    if (visible == 2) {
        hg_overlay_line(overlay, ends[0], ends[1], 2, accent);
        const hg_vector way = hg_minus(state->marks[1], state->marks[0]);
        char *text = hg_format("%.2f m apart, %+.2f m in height", hypot(way.x, way.y), way.z);
        draw_label(overlay, text, (ends[0][0] + ends[1][0]) / 2, fmin(ends[0][1], ends[1][1]) - 30,
                   0.5);
        free(text);
    }
}

void hg_draw_hud(hg_overlay_pass *overlay, const hg_window_state *state) {
    draw_measurement(overlay, state);
    if (!state->hides_overlay) {
        draw_readings(overlay, state);
        draw_legend(overlay, state->scene);
        draw_compass(overlay, state->controls.camera.heading_deg);
        const char *credit = state->scene->field.sidecar.credit;
        char *corner = hg_format("%.70s%sH for help", credit ? credit : "", credit ? "   " : "");
        hg_make_printable(corner);
        const bool fits =
            hg_overlay_text_width(overlay, corner) + LEGEND_WIDTH + 100 < overlay->width;
        draw_label(overlay, fits ? corner : "H for help", overlay->width - MARGIN,
                   overlay->height - MARGIN, 1);
        free(corner);
    }
    if (state->message_until_s > 0) {
        draw_label(overlay, state->message, overlay->width / 2, overlay->height - 110, 0.5);
    }
    if (state->shows_help) {
        draw_table(overlay, hg_key_help, overlay->width / 2, overlay->height / 2, 0.5);
    }
}
