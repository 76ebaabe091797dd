#include "prep/write/legend.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>

// In dots, which are a whole number of pixels.
enum {
    WIDTH = 96,
    MARGIN = 3,
    BAR_HEIGHT = 6,
    LETTER_WIDTH = 5,
    LETTER_HEIGHT = 7,
    ADVANCE = LETTER_WIDTH + 1
};
enum { TEXT_TOP = 2 * MARGIN + BAR_HEIGHT, HEIGHT = TEXT_TOP + LETTER_HEIGHT + MARGIN };
enum { PIXELS_PER_DOT = 400, PAPER = 255, INK = 40 }; ///< of the picture's shorter side

/// Prep links no font library for these few. A number is a row, with its left dot in the highest
/// bit.
static const char letters[] = "0123456789+-.m";
static const uint8_t shapes[][LETTER_HEIGHT] = {
    {14, 17, 17, 17, 17, 17, 14}, {4, 12, 4, 4, 4, 4, 14},   {14, 17, 1, 2, 4, 8, 31},
    {30, 1, 1, 14, 1, 1, 30},     {2, 6, 10, 18, 31, 2, 2},  {31, 16, 30, 1, 1, 17, 14},
    {6, 8, 16, 30, 17, 17, 14},   {31, 1, 2, 4, 8, 8, 8},    {14, 17, 17, 14, 17, 17, 14},
    {14, 17, 17, 15, 1, 2, 12},   {0, 4, 4, 31, 4, 4, 0},    {0, 0, 0, 31, 0, 0, 0},
    {0, 0, 0, 0, 0, 12, 12},      {0, 0, 26, 21, 21, 21, 21}};

/// `align` is 0 at the left, 1 in the middle and 2 at the right. Takes over the text.
static void write_text(uint8_t dots[HEIGHT][WIDTH][3], char *text, int align) {
    const int length = hg_min((int)strlen(text), (WIDTH - 2 * MARGIN) / ADVANCE);
    const int left = MARGIN + align * (WIDTH - 2 * MARGIN - length * ADVANCE + 1) / 2;
    for (int i = 0; i < length; i++) {
        const char *letter = strchr(letters, text[i]);
        for (int dot = 0; letter && dot < LETTER_WIDTH * LETTER_HEIGHT; dot++) {
            const int x = dot % LETTER_WIDTH;
            const int y = dot / LETTER_WIDTH;
            if (shapes[letter - letters][y] >> (LETTER_WIDTH - 1 - x) & 1) {
                memset(dots[TEXT_TOP + y][left + i * ADVANCE + x], INK, 3);
            }
        }
    }
    free(text);
}

hg_legend hg_draw_legend(const hg_ramp *ramp, hg_ramp_span span, int width_px, int height_px) {
    const int scale = 1 + hg_min(width_px, height_px) / PIXELS_PER_DOT;
    if (width_px < WIDTH || height_px < 3 * HEIGHT) {
        return (hg_legend){0};
    }
    uint8_t dots[HEIGHT][WIDTH][3];
    memset(dots, PAPER, sizeof dots);
    for (int y = MARGIN; y < MARGIN + BAR_HEIGHT; y++) {
        for (int x = MARGIN; x < WIDTH - MARGIN; x++) {
            memcpy(dots[y][x], hg_ramp_colour(ramp, (float)(x - MARGIN) / (WIDTH - 2 * MARGIN - 1)),
                   3);
        }
    }
    write_text(dots, hg_format("%+g", (double)span.low_m), 0);
    write_text(dots, hg_format("%gm", (double)hg_ramp_height(span, 0.5F)), 1);
    write_text(dots, hg_format("%+g", (double)span.high_m), 2);
    const hg_rect rect = {0, height_px - scale * HEIGHT, scale * WIDTH, scale * HEIGHT};
    uint8_t *rgb = hg_alloc(hg_rect_cells(rect), 3);
    for (int y = 0; y < rect.height; y++) {
        for (int x = 0; x < rect.width; x++) {
            memcpy(rgb + 3 * hg_at(x, y, rect.width), dots[y / scale][x / scale], 3);
        }
    }
    return (hg_legend){rect, rgb};
}
