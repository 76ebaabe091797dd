#include "viewer/window/legend.h"

#include "common/base/text.h"
#include "viewer/window/theme.h"

#define INSET 28.0
#define BAR_WIDTH (HG_LEGEND_WIDTH - 2 * INSET)
#define BAR_HEIGHT 10.0
#define USUAL_PICTURE_PX 720.0 // a higher picture gets a larger legend
enum { LABELS = 5 };

static bool is_change(const hg_scene *scene) {
    return scene->field.sidecar.height_kind == HG_CHANGE;
}

static char *label_at(const hg_scene *scene, float position) {
    const hg_ramp_span span = scene->span;
    const int decimals = (span.knee_m - span.low_m < 8) + (span.knee_m - span.low_m < 0.8F);
    const double height_m = (double)hg_ramp_height(span, position);
    const bool is_zero = fabs(height_m) < 0.5 * pow(10, -decimals);
    if (!is_change(scene)) {
        return hg_format("%.*f", decimals, is_zero ? 0 : height_m);
    }
    const char *below = position == 0 && scene->heights.min_m < span.low_m ? "≤" : "";
    const char *above = position == 1 && scene->heights.max_m > span.high_m ? "≥" : "";
    const double unit = pow(10, decimals);
    return is_zero ? hg_copy_text("0")
                   : hg_format("%s%s%+g", below, above, round(height_m * unit) / unit);
}

/// Returns where the next one goes.
static double draw_key(hg_overlay_pass *overlay, double x, double y, const uint8_t colour[3],
                       const char *name) {
    hg_overlay_strip(overlay, (double[]){x, y + 3, BAR_HEIGHT, BAR_HEIGHT}, colour, 1);
    hg_overlay_text(overlay, x + HG_LINE, y, name, hg_dim);
    return x + 2 * HG_LINE + hg_overlay_text_width(overlay, name);
}

void hg_draw_legend_panel(hg_overlay_pass *overlay, const hg_scene *scene) {
    const double height = (2 + is_change(scene)) * HG_LINE + 2 * HG_PADDING + 12;
    const double top = overlay->height - HG_MARGIN - height;
    const double left = HG_MARGIN + INSET;
    const double bar_top = top + HG_PADDING + HG_LINE;
    hg_overlay_box(overlay, HG_MARGIN, top, HG_LEGEND_WIDTH, height, hg_panel);
    char *title = hg_copy_text(hg_height_unit(&scene->field.sidecar));
    if (scene->look.exaggeration != 1) {
        hg_append_text(&title, ", drawn × %.3g", scene->look.exaggeration);
    }
    hg_overlay_text(overlay, left, top + HG_PADDING - 2, title, hg_dim);
    free(title);
    hg_overlay_strip(overlay, (double[]){left, bar_top, BAR_WIDTH, BAR_HEIGHT},
                     scene->ramp.colours[0], HG_RAMP_SIZE);
    for (int i = 0; i < LABELS; i++) {
        const float position = (float)i / (LABELS - 1);
        char *label = label_at(scene, position);
        hg_overlay_text(overlay,
                        left + BAR_WIDTH * (double)position -
                            hg_overlay_text_width(overlay, label) / 2,
                        bar_top + 14, label, hg_bright);
        free(label);
    }
    if (is_change(scene)) {
        const double zero = left + BAR_WIDTH * (double)hg_ramp_position(scene->span, 0);
        hg_overlay_box(overlay, zero - 1, bar_top, 2, BAR_HEIGHT, hg_panel);
        const double y = bar_top + 15 + HG_LINE;
        const double x = draw_key(overlay, left, y, hg_still_water_colour, "water");
        draw_key(overlay, x, y, hg_unmeasured_colour, "not measured");
    }
}

bool hg_save_screenshot(const hg_renderer *renderer, const hg_scene *scene, const int size_px[2],
                        const char *path, hg_error *error) {
    const bool fits = size_px[0] >= HG_LEGEND_WIDTH + 2 * HG_MARGIN &&
                      size_px[1] >= HG_LEGEND_WIDTH / 2 + 2 * HG_MARGIN;
    bool ok = true;
    if (is_change(scene) && fits) {
        hg_overlay_pass overlay = {0};
        hg_renderer_draw_on_picture(renderer);
        ok = hg_overlay_begin(&overlay, size_px[0], size_px[1],
                              fmax(fmin(size_px[0], size_px[1]) / USUAL_PICTURE_PX, 1), error);
        if (ok) {
            hg_draw_legend_panel(&overlay, scene);
            hg_overlay_end();
        }
        hg_overlay_pass_destroy(&overlay);
    }
    return ok && hg_renderer_save_picture(renderer, path, error);
}
