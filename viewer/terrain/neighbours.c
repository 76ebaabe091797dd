#include "viewer/terrain/neighbours.h"

#include <string.h>

/// The finest over a cell of that level, or NULL where there is no data.
static const hg_tile_samples *find(const hg_neighbours *neighbours, int level, int x, int y) {
    if (!hg_pyramid_has(neighbours->pyramid, (hg_tile){level, x / HG_TILE, y / HG_TILE})) {
        return NULL;
    }
    const hg_tile_samples *best = NULL;
    for (int i = 0; i < neighbours->count; i++) {
        const hg_tile tile = neighbours->items[i]->tile;
        const int up = tile.level - level;
        if (up >= 0 && tile.x == (x >> up) / HG_TILE && tile.y == (y >> up) / HG_TILE &&
            (!best || tile.level < best->tile.level)) {
            best = neighbours->items[i];
        }
    }
    return best;
}

static size_t first_index(const hg_tile_samples *source, hg_cell_line line) {
    const int up = source->tile.level - line.level;
    return line.is_column ? hg_rect_at(source->rect, line.at >> up, line.from >> up)
                          : hg_rect_at(source->rect, line.from >> up, line.at >> up);
}

static size_t stride_of(const hg_tile_samples *source, hg_cell_line line) {
    return line.is_column ? (size_t)source->rect.width : 1;
}

static void copy_samples(const hg_tile_samples *source, hg_cell_line line,
                         uint16_t *restrict samples) {
    const uint16_t *from = source->samples + first_index(source, line);
    const size_t stride = stride_of(source, line);
    if (stride == 1) {
        memcpy(samples, from, (size_t)line.count * sizeof *samples);
    }
    for (size_t i = 0; stride > 1 && i < (size_t)line.count; i++) {
        samples[i] = from[i * stride];
    }
}

static void copy_kinds(const hg_tile_samples *source, hg_cell_line line, uint8_t *restrict kinds) {
    const uint8_t *from = source->kinds + first_index(source, line);
    const int up = source->tile.level - line.level;
    const size_t stride = stride_of(source, line);
    if (up == 0 && stride == 1) {
        memcpy(kinds, from, (size_t)line.count);
        return;
    }
    for (int i = 0; i < line.count; i++) {
        kinds[i] = from[(size_t)(((line.from + i) >> up) - (line.from >> up)) * stride];
    }
}

/// Bilinear, or a slope would become stairs that cast shadows.
// NOLINTNEXTLINE(misc-no-recursion): once for each level at most
static void enlarge(const hg_neighbours *neighbours, hg_cell_line line, int up, uint16_t *samples) {
    // In halves of a fine cell, from the centre of the first coarse one.
    const int whole = 2 << up;
    const int at = 2 * line.at + 1 - whole / 2;
    const int from = 2 * line.from + 1 - whole / 2;
    hg_cell_line coarse = {line.level + up, line.is_column, hg_floor_div(at, whole),
                           hg_floor_div(from, whole), (line.count >> up) + 3};
    const float across = (float)(at - coarse.at * whole) / (float)whole;
    uint16_t near[HG_TILE / 2 + 3];
    uint16_t far[HG_TILE / 2 + 3];
    hg_read_cell_line(neighbours, coarse, near, NULL);
    coarse.at++;
    hg_read_cell_line(neighbours, coarse, far, NULL);
    const float per_half = 1 / (float)whole;
    for (int i = 0, half = from - coarse.from * whole; i < line.count; i++, half += 2) {
        const int j = half >> (up + 1);
        samples[i] = (uint16_t)(0.5F + hg_mixf(hg_mixf(near[j], far[j], across),
                                               hg_mixf(near[j + 1], far[j + 1], across),
                                               (float)(half & (whole - 1)) * per_half));
    }
}

/// It lies within one tile of its level.
// NOLINTNEXTLINE(misc-no-recursion)
static void read_piece(const hg_neighbours *neighbours, hg_cell_line piece, uint16_t *samples,
                       uint8_t *kinds) {
    const hg_tile_samples *source = piece.is_column
                                        ? find(neighbours, piece.level, piece.at, piece.from)
                                        : find(neighbours, piece.level, piece.from, piece.at);
    if (!source) {
        memset(samples, 0, (size_t)piece.count * sizeof *samples);
    } else if (source->tile.level == piece.level) {
        copy_samples(source, piece, samples);
    } else {
        enlarge(neighbours, piece, source->tile.level - piece.level, samples);
    }
    if (kinds && source) {
        copy_kinds(source, piece, kinds);
    } else if (kinds) {
        memset(kinds, HG_KIND_OUTSIDE, (size_t)piece.count);
    }
}

static void repeat(int from, int first, int end, uint16_t *samples, uint8_t *kinds) {
    for (int i = first; i < end; i++) {
        samples[i] = samples[from];
    }
    if (kinds && first < end) {
        memset(kinds + first, kinds[from], (size_t)(end - first));
    }
}

// NOLINTNEXTLINE(misc-no-recursion)
void hg_read_cell_line(const hg_neighbours *neighbours, hg_cell_line line, uint16_t *samples,
                       uint8_t *kinds) {
    const hg_rect map = hg_level_cells(neighbours->pyramid, line.level);
    const int length = line.is_column ? map.height : map.width;
    hg_cell_line piece = line;
    piece.at = hg_clamp(line.at, 0, (line.is_column ? map.width : map.height) - 1);
    // A line that lies wholly past the edge reads one cell.
    const int first = hg_clamp(-line.from, 0, line.count - 1);
    const int end = hg_clamp(length - line.from, first + 1, line.count);
    for (int i = first; i < end; i += piece.count) {
        piece.from = hg_clamp(line.from + i, 0, length - 1);
        piece.count = hg_min(end - i, HG_TILE - piece.from % HG_TILE);
        read_piece(neighbours, piece, samples + i, kinds ? kinds + i : NULL);
    }
    repeat(first, 0, first, samples, kinds);
    repeat(end - 1, end, line.count, samples, kinds);
}

hg_line_sources hg_sources_of(const hg_neighbours *neighbours, int level, hg_rect cells) {
    hg_line_sources survey = {neighbours->pyramid->levels - 1, 0};
    const hg_rect inside = hg_rect_intersection(cells, hg_level_cells(neighbours->pyramid, level));
    if (hg_rect_is_empty(inside)) {
        return survey;
    }
    const hg_rect tiles = hg_rect_tiles(inside, HG_TILE, HG_TILE);
    for (int i = 0; i < tiles.width * tiles.height; i++) {
        const hg_tile_samples *source =
            find(neighbours, level, (tiles.x + i % tiles.width) * HG_TILE,
                 (tiles.y + i / tiles.width) * HG_TILE);
        if (source) {
            survey.finest_level = hg_min(survey.finest_level, source->tile.level);
            survey.highest = (uint16_t)hg_max(survey.highest, source->highest);
        }
    }
    return survey;
}
