#include "viewer/window/hud.h"

#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/format/labels.h"
#include "viewer/scene/view_command.h"
#include "viewer/window/keys.h"
#include "viewer/window/legend.h"
#include "viewer/window/theme.h"

#define COMPASS 64.0
#define PROGRESS_WIDTH 260.0
#define MESSAGE_RISE 110.0 // over the legend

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
    const double indent = widths[0] > 0 ? widths[0] + HG_MARGIN : 0;
    const double width = indent + widths[1] + 2 * HG_PADDING;
    const double height = count * HG_LINE + 2 * HG_PADDING - 2;
    x = fmax(x - anchor * width, 0);
    y = fmax(y - anchor * height, 0);
    hg_overlay_box(overlay, x, y, width, height, hg_panel);
    for (int i = 0; i < count; i++) {
        hg_overlay_text(overlay, x + HG_PADDING, y + HG_PADDING + i * HG_LINE, rows[i][0], hg_dim);
        hg_overlay_text(overlay, x + HG_PADDING + indent, y + HG_PADDING + i * HG_LINE, rows[i][1],
                        hg_bright);
    }
}

static void draw_label(hg_overlay_pass *overlay, const char *text, double x, double y,
                       double anchor) {
    draw_table(overlay, (const char *const[][2]){{"", text}, {NULL, NULL}}, x, y, anchor);
}

static const char *class_name(int kind) {
    return kind > HG_CLASS_NONE && kind < HG_CLASS_COUNT ? hg_classes[kind].name : "";
}

static char *describe_place(const hg_scene *scene, hg_vector point) {
    const hg_vector map = hg_field_to_map(&scene->field, point, scene->look.exaggeration);
    const int decimals = hg_coordinate_decimals(&scene->field);
    return hg_format("%.*f, %.*f   ", decimals, map.x, decimals, map.y);
}

static char *describe_eye(const hg_scene *scene, hg_vector eye) {
    char *text = describe_place(scene, eye);
    hg_append_text(&text, "altitude %.2f m", eye.z / scene->look.exaggeration);
    return text;
}

static char *describe_hit(const hg_scene *scene, hg_vector hit) {
    const char *about = hg_field_level_at(&scene->field, hit.x, hit.y) > 0 ? "about " : "";
    const double metres = hit.z / scene->look.exaggeration;
    const int kind = hg_field_kind_at(&scene->field, hit.x, hit.y);
    char *text = describe_place(scene, hit);
    if (scene->field.sidecar.height_kind != HG_CHANGE) {
        hg_append_text(&text, "height %s%.2f m   %s", about, metres, class_name(kind));
    } else if (kind == HG_CLASS_WATER) {
        hg_append_text(&text, "water, not compared");
    } else {
        hg_append_text(&text, "change %s%+.2f m%s", about, round(100 * metres) / 100 + 0.0,
                       kind == HG_CLASS_OTHER ? ", a guess" : "");
    }
    return text;
}

static void draw_readings(hg_overlay_pass *overlay, const hg_window_state *state) {
    const hg_scene *scene = state->scene;
    const hg_controls *controls = &state->controls;
    char *values[] = {
        describe_eye(scene, controls->camera.eye),
        hg_format("heading %.0f°   pitch %.0f°   speed %.3g m/s", controls->camera.heading_deg,
                  controls->camera.pitch_deg, controls->speeds_m_s[controls->mode]),
        state->is_pointing ? describe_hit(scene, state->pointed) : hg_copy_text("–"),
        hg_format("%.0f ms at %.0f%%   %u triangles%s", 1000 * state->frame_s,
                  100 * state->frame_scale, state->triangles,
                  state->is_loading ? "   loading" : ""),
    };
    const char *const rows[][2] = {{"camera", values[0]},
                                   {hg_camera_mode_names[controls->mode], values[1]},
                                   {"cursor", values[2]},
                                   {hg_renderer_names[scene->look.renderer], values[3]},
                                   {NULL, NULL}};
    draw_table(overlay, rows, HG_MARGIN, HG_MARGIN, 0);
    for (int i = 0; i < 4; i++) {
        free(values[i]);
    }
}

static void draw_compass(hg_overlay_pass *overlay, double heading_deg) {
    const double centre[2] = {overlay->width - HG_MARGIN - COMPASS / 2, HG_MARGIN + COMPASS / 2};
    const double north[2] = {-sin(hg_radians(heading_deg)), -cos(hg_radians(heading_deg))};
    hg_overlay_box(overlay, centre[0] - COMPASS / 2, HG_MARGIN, COMPASS, COMPASS, hg_panel);
    const double tip[2] = {centre[0] + 11 * north[0], centre[1] + 11 * north[1]};
    hg_overlay_line(overlay, (double[]){centre[0] - 22 * north[0], centre[1] - 22 * north[1]}, tip,
                    1.5, hg_bright);
    for (int side = -1; side <= 1; side += 2) {
        hg_overlay_line(
            overlay, (double[]){centre[0] + side * 6 * north[1], centre[1] - side * 6 * north[0]},
            tip, 1.5, hg_bright);
    }
    hg_overlay_text(overlay, centre[0] + 21 * north[0] - hg_overlay_text_width(overlay, "N") / 2,
                    centre[1] + 21 * north[1] - 8, "N", hg_accent);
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
            hg_overlay_box(overlay, ends[i][0] - 5, ends[i][1] - 5, 10, 10, hg_panel);
            hg_overlay_box(overlay, ends[i][0] - 3, ends[i][1] - 3, 6, 6, hg_accent);
            visible++;
        }
    }
    if (visible == 2) {
        hg_overlay_line(overlay, ends[0], ends[1], 2, hg_accent);
        const hg_vector way = hg_minus(state->marks[1], state->marks[0]);
        char *text = hg_format("%.2f m apart, %+.2f m in height", hypot(way.x, way.y), way.z);
        const char *names[2];
        for (int i = 0; i < 2; i++) {
            names[i] = class_name(
                hg_field_kind_at(&state->scene->field, state->marks[i].x, state->marks[i].y));
        }
        if (*names[0] && *names[1] && state->scene->field.sidecar.height_kind != HG_CHANGE) {
            hg_append_text(&text, ", from %s to %s", names[0], names[1]);
        }
        draw_label(overlay, text, (ends[0][0] + ends[1][0]) / 2, fmin(ends[0][1], ends[1][1]) - 30,
                   0.5);
        free(text);
    }
}

/// Ends the first line of the text at the last space that lets it fit, and returns the rest.
static char *break_line(const hg_overlay_pass *overlay, char *text, double width) {
    char *rest = text + strlen(text);
    for (char *space = strrchr(text, ' '), *last = NULL;
         space && hg_overlay_text_width(overlay, text) > width; space = strrchr(text, ' ')) {
        if (last) {
            *last = ' ';
        }
        *space = '\0';
        last = space;
        rest = space + 1;
    }
    return rest;
}

static void draw_message(hg_overlay_pass *overlay, const char *message) {
    enum { MOST_LINES = 12 };
    const char *rows[MOST_LINES + 1][2] = {{NULL}};
    char *text = hg_copy_text(message);
    int count = 0;
    for (char *rest = text; *rest && count < MOST_LINES; count++) {
        rows[count][0] = "";
        rows[count][1] = rest;
        rest = break_line(overlay, rest, overlay->width - 2 * (HG_MARGIN + HG_PADDING));
    }
    draw_table(overlay, (const char *const(*)[2])rows, overlay->width / 2,
               overlay->height - MESSAGE_RISE - count * HG_LINE / 2, 0.5);
    free(text);
}

void hg_draw_progress(hg_overlay_pass *overlay, const hg_preparation *preparation) {
    char *text = hg_describe_preparation(preparation);
    const double width = fmax(hg_overlay_text_width(overlay, text), PROGRESS_WIDTH);
    const double x = fmax((overlay->width - width) / 2, HG_PADDING);
    const double y = overlay->height / 2 - 1.5 * HG_LINE;
    hg_overlay_box(overlay, x - HG_PADDING, y - HG_PADDING, width + 2 * HG_PADDING,
                   3 * HG_LINE + 2 * HG_PADDING, hg_panel);
    hg_overlay_text(overlay, x, y, text, hg_bright);
    hg_overlay_box(overlay, x, y + HG_LINE + 5, width, 6, hg_panel);
    hg_overlay_box(overlay, x, y + HG_LINE + 5, width * hg_prepared_share(preparation), 6,
                   hg_accent);
    hg_overlay_text(overlay, x, y + 2 * HG_LINE, "Esc stops it", hg_dim);
    free(text);
}

void hg_draw_hud(hg_overlay_pass *overlay, const hg_window_state *state) {
    draw_measurement(overlay, state);
    if (!state->hides_overlay) {
        draw_readings(overlay, state);
        if (!hg_scene_shows_photo(state->scene)) {
            hg_draw_legend_panel(overlay, state->scene);
        }
        draw_compass(overlay, state->controls.camera.heading_deg);
        const char *credit = state->scene->field.sidecar.credit;
        char *corner = hg_format("%.70s%sH for help", credit ? credit : "", credit ? "   " : "");
        hg_make_printable(corner);
        const bool fits = hg_overlay_text_width(overlay, corner) + HG_LEGEND_WIDTH + 5 * HG_MARGIN <
                          overlay->width;
        draw_label(overlay, fits ? corner : "H for help", overlay->width - HG_MARGIN,
                   overlay->height - HG_MARGIN, 1);
        free(corner);
    }
    if (state->message_until_s > 0) {
        draw_message(overlay, state->message);
    }
    if (state->preparation) {
        hg_draw_progress(overlay, state->preparation);
    }
    if (state->shows_help) {
        draw_table(overlay, hg_key_help, overlay->width / 2, overlay->height / 2, 0.5);
    }
}
