// Text, boxes and lines over the picture. Lengths are in points, which a dense screen enlarges.
#pragma once

#include "viewer/render/texture.h"

#include <SDL_ttf.h>

typedef struct {
    float red, green, blue, alpha;
} hg_tint;

typedef struct {
    GLuint program, texture;
    TTF_Font *font; ///< NULL when the system has none; text is then left out
    double width, height, px_per_point;
} hg_overlay_pass;

/// Starts drawing on the current target.
bool hg_overlay_begin(hg_overlay_pass *pass, int width_px, int height_px, double px_per_point,
                      hg_error *error);
void hg_overlay_end(void);
void hg_overlay_pass_destroy(hg_overlay_pass *pass);

void hg_overlay_box(hg_overlay_pass *pass, double x, double y, double width, double height,
                    hg_tint colour);
void hg_overlay_line(hg_overlay_pass *pass, const double from[2], const double to[2], double width,
                     hg_tint colour);

/// A row of `count` RGB colours, stretched over a box.
void hg_overlay_strip(hg_overlay_pass *pass, const double box[4], const uint8_t *rgb, int count);

/// From its top left.
void hg_overlay_text(hg_overlay_pass *pass, double x, double y, const char *text, hg_tint colour);
double hg_overlay_text_width(const hg_overlay_pass *pass, const char *text);
