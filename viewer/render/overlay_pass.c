#include "viewer/render/overlay_pass.h"

#include "common/base/log.h"

#include <fontconfig/fontconfig.h>
#include <math.h>

#define FONT_POINTS 13

static TTF_Font *open_font(int size_px) {
    FcConfig *config = FcInitLoadConfigAndFonts();
    FcPattern *wanted = FcNameParse((const FcChar8 *)"DejaVu Sans,sans-serif");
    FcConfigSubstitute(config, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcResult result = FcResultNoMatch;
    FcPattern *match = FcFontMatch(config, wanted, &result);
    FcChar8 *path = NULL;
    TTF_Font *font = NULL;
    if (match && FcPatternGetString(match, FC_FILE, 0, &path) == FcResultMatch &&
        TTF_Init() == 0) { // it counts, so one pass may end while another lives
        font = TTF_OpenFont((const char *)path, size_px);
    }
    if (font) {
        TTF_SetFontHinting(font, TTF_HINTING_LIGHT);
    } else {
        hg_warn("no font found, so the overlay has no text; install fonts-dejavu-core");
    }
    if (match) {
        FcPatternDestroy(match);
    }
    FcPatternDestroy(wanted);
    FcConfigDestroy(config);
    return font;
}

bool hg_overlay_begin(hg_overlay_pass *pass, int width_px, int height_px, double px_per_point,
                      hg_error *error) {
    pass->program = hg_use_program("overlay.vert overlay.frag", "", error);
    if (!pass->program) {
        return false;
    }
    if (pass->px_per_point != px_per_point) {
        TTF_CloseFont(pass->font);
        pass->font = open_font((int)lround(FONT_POINTS * px_per_point));
    }
    pass->px_per_point = px_per_point;
    pass->width = width_px / px_per_point;
    pass->height = height_px / px_per_point;
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
    return true;
}

void hg_overlay_end(void) {
    glDisable(GL_BLEND);
}

void hg_overlay_pass_destroy(hg_overlay_pass *pass) {
    if (pass->font) {
        TTF_CloseFont(pass->font);
        TTF_Quit();
    }
}

/// `shape` is a corner and two sides.
static void draw(hg_overlay_pass *pass, const double shape[6], hg_texture_shape image,
                 const void *pixels, hg_tint tint) {
    hg_upload_texture(&pass->texture, HG_UNIT_SOURCE, image, pixels);
    float clip[6];
    for (int i = 0; i < 6; i++) {
        clip[i] = (float)(i % 2 ? -2 * shape[i] / pass->height : 2 * shape[i] / pass->width);
    }
    glUniform2f(glGetUniformLocation(pass->program, "u_corner"), clip[0] - 1, clip[1] + 1);
    glUniform4fv(glGetUniformLocation(pass->program, "u_sides"), 1, clip + 2);
    glUniform4f(glGetUniformLocation(pass->program, "u_tint"), tint.red, tint.green, tint.blue,
                tint.alpha);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

void hg_overlay_box(hg_overlay_pass *pass, double x, double y, double width, double height,
                    hg_tint colour) {
    draw(pass, (double[]){x, y, width, 0, 0, height}, (hg_texture_shape){GL_RGBA8, GL_LINEAR, 1, 1},
         (uint8_t[]){255, 255, 255, 255}, colour);
}

void hg_overlay_line(hg_overlay_pass *pass, const double from[2], const double to[2], double width,
                     hg_tint colour) {
    const double along[2] = {to[0] - from[0], to[1] - from[1]};
    const double widen = 2 * width / fmax(hypot(along[0], along[1]), 1e-6);
    const double across[2] = {-along[1] * widen, along[0] * widen};
    // Clear texels on both sides smooth the edges.
    static const uint8_t profile[4][4] = {
        {255, 255, 255, 0}, {255, 255, 255, 255}, {255, 255, 255, 255}, {255, 255, 255, 0}};
    draw(pass,
         (double[]){from[0] - across[0] / 2, from[1] - across[1] / 2, across[0], across[1],
                    along[0], along[1]},
         (hg_texture_shape){GL_RGBA8, GL_LINEAR, 4, 1}, profile, colour);
}

void hg_overlay_strip(hg_overlay_pass *pass, const double box[4], const uint8_t *rgb, int count) {
    draw(pass, (double[]){box[0], box[1], box[2], 0, 0, box[3]},
         (hg_texture_shape){GL_RGB8, GL_LINEAR, count, 1}, rgb, (hg_tint){1, 1, 1, 1});
}

void hg_overlay_text(hg_overlay_pass *pass, double x, double y, const char *text, hg_tint colour) {
    SDL_Surface *glyphs =
        pass->font ? TTF_RenderUTF8_Blended(pass->font, text, (SDL_Color){255, 255, 255, 255})
                   : NULL;
    SDL_Surface *rgba = glyphs ? SDL_ConvertSurfaceFormat(glyphs, SDL_PIXELFORMAT_RGBA32, 0) : NULL;
    if (rgba) {
        const double scale = pass->px_per_point; // whole pixels keep the letters crisp
        glPixelStorei(GL_UNPACK_ROW_LENGTH, rgba->pitch / 4);
        draw(pass,
             (double[]){round(x * scale) / scale, round(y * scale) / scale, rgba->w / scale, 0, 0,
                        rgba->h / scale},
             (hg_texture_shape){GL_RGBA8, GL_LINEAR, rgba->w, rgba->h}, rgba->pixels, colour);
        glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
    }
    SDL_FreeSurface(rgba);
    SDL_FreeSurface(glyphs);
}

double hg_overlay_text_width(const hg_overlay_pass *pass, const char *text) {
    int width_px = 0;
    if (pass->font) {
        TTF_SizeUTF8(pass->font, text, &width_px, NULL);
    }
    return width_px / pass->px_per_point;
}
