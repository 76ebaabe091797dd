#include "prep/source/text/rows.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "prep/source/pack/scratch.h"
#include "prep/source/text/value.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HEADER_LINES = 40, MAX_NODATA_BYTES = 32 };

#define SURFER_BLANK 1.70141e38
#define WORLD_CELL_TOLERANCE_DEG 1e-9

typedef enum {
    COLUMNS,
    ROWS,
    WEST,
    SOUTH,
    WEST_CENTRE,
    SOUTH_CENTRE,
    EAST,
    NORTH,
    CELL,
    CELL_X,
    CELL_Y,
    NODATA,
    MULTIPLIER,
    KEY_COUNT
} key;

static const char *const key_names[KEY_COUNT] = {
    [COLUMNS] = " ncols cols ",
    [ROWS] = " nrows rows ",
    [WEST] = " xllcorner west ",
    [SOUTH] = " yllcorner south ",
    [WEST_CENTRE] = " xllcenter xllcentre ",
    [SOUTH_CENTRE] = " yllcenter yllcentre ",
    [EAST] = " east ",
    [NORTH] = " north ",
    [CELL] = " cellsize cell_size ",
    [CELL_X] = " dx xdim ",
    [CELL_Y] = " dy ydim ",
    [NODATA] = " nodata_value nodata_values nodatavalue nodata null ",
    [MULTIPLIER] = " multiplier ",
};

typedef struct {
    bool has[KEY_COUNT];
    double values[KEY_COUNT];
    char nodata_word[MAX_NODATA_BYTES]; ///< between spaces, when it is no number
    bool is_surfer;
    bool has_commas; ///< between values, as a spreadsheet saves them
    bool has_failed;
    hg_error error;
} header;

static bool is_blank(char c, bool has_commas) {
    return (unsigned char)c <= ' ' || c == ';' || (has_commas && c == ',');
}

/// Leaves the reader at its start. Empty at the end of the file.
static hg_word peek_word(hg_text_reader *reader, bool has_commas) {
    while (hg_text_has_more(reader) && is_blank(*reader->at, has_commas)) {
        hg_text_step(reader);
    }
    const char *end = reader->at;
    if (*end == '"') { // it may hold a decimal comma
        end += 1 + strcspn(end + 1, "\" \t\r\n");
    }
    while (!is_blank(*end, has_commas)) {
        end++;
    }
    return (hg_word){reader->at, (size_t)(end - reader->at)};
}

/// Where a comma cannot be a decimal mark.
static bool is_parted_by_commas(hg_word word) {
    const char *comma = memchr(word.start, ',', word.length);
    double value = 0;
    unsigned marks = 0;
    return comma && !hg_read_value(word, &value, &marks);
}

static void read_header_value(hg_text_reader *reader, key k, header *h) {
    const hg_word word = peek_word(reader, h->has_commas);
    unsigned marks = 0;
    hg_error error;
    const bool ok = hg_take_value(word, reader->line, &h->values[k], &marks, &error);
    if (!ok && k == NODATA) {
        snprintf(h->nodata_word, sizeof h->nodata_word, " %.*s ", (int)word.length, word.start);
    } else if (!ok && !h->has_failed) {
        h->has_failed = true;
        h->error = error;
    }
    h->has[k] = true;
    reader->at += word.length;
}

/// Surfer gives the centres of the outer cells, and then the range of the heights.
static void read_surfer_header(hg_text_reader *reader, header *h) {
    static const key order[] = {COLUMNS, ROWS, WEST_CENTRE, EAST, SOUTH_CENTRE, NORTH};
    for (size_t i = 0; i < HG_COUNT(order); i++) {
        read_header_value(reader, order[i], h);
    }
    read_header_value(reader, NODATA, h);
    read_header_value(reader, NODATA, h);
    h->values[NODATA] = SURFER_BLANK;
    h->values[CELL_X] = (h->values[EAST] - h->values[WEST_CENTRE]) / (h->values[COLUMNS] - 1);
    h->values[CELL_Y] = (h->values[NORTH] - h->values[SOUTH_CENTRE]) / (h->values[ROWS] - 1);
    h->is_surfer = h->has[CELL_X] = h->has[CELL_Y] = true;
}

static hg_word leading_name(hg_word word) {
    word = hg_trim_word(word);
    size_t length = 0;
    while (length < word.length &&
           (isalpha((unsigned char)word.start[length]) || word.start[length] == '_')) {
        length++;
    }
    return (hg_word){word.start, length};
}

/// KEY_COUNT for none. A row may start with "null" too, but then no colon follows.
static key find_key(hg_word name, const header *h) {
    key k = 0;
    while (k < KEY_COUNT && (h->has[k] || !hg_word_is_one_of(name, key_names[k]))) {
        k++;
    }
    return hg_word_is_one_of(name, " null ") && name.start[name.length] != ':' ? KEY_COUNT : k;
}

static bool starts_rows(hg_text_reader *reader, const header *h) {
    const hg_word word = peek_word(reader, true);
    double value = 0;
    unsigned marks = 0;
    return hg_read_value(word, &value, &marks) || hg_word_is_one_of(word, h->nodata_word) ||
           (h->has[COLUMNS] && !isalpha((unsigned char)*word.start) && !strchr("#/", *word.start));
}

/// Passes over titles and unknown keys, and leaves the reader at the first height.
static void read_header(hg_text_reader *reader, header *h) {
    *h = (header){0};
    while (reader->line <= MAX_HEADER_LINES && peek_word(reader, true).length > 0) {
        const hg_word name = leading_name(peek_word(reader, true));
        const key k = find_key(name, h);
        const char *after = name.start + name.length;
        if (reader->line == 1 && hg_word_is_one_of(name, " dsaa ")) {
            reader->at = after;
            read_surfer_header(reader, h);
            return;
        }
        if (k < KEY_COUNT) {
            reader->at = after + strspn(after, "\" \t:=");
            h->has_commas |= *reader->at == ',';
            read_header_value(reader, k, h);
        } else if (starts_rows(reader, h)) {
            return;
        } else {
            hg_text_skip_line(reader);
        }
    }
}

bool hg_has_rows_header(hg_text_reader *reader) {
    header h;
    read_header(reader, &h);
    int count = 0;
    for (key k = 0; k < NODATA; k++) {
        count += h.has[k] && isfinite(h.values[k]);
    }
    // One that lacks a key is still taken, to say which.
    return h.is_surfer || ((h.has[COLUMNS] || h.has[ROWS]) && count >= 3);
}

static bool read_size(const header *h, hg_grid_shape *shape, hg_error *error) {
    const double width = h->values[COLUMNS];
    const double height = h->values[ROWS];
    if (!(width >= 1 && height >= 1 && width == floor(width) && height == floor(height))) {
        return HG_FAIL(error, "its header lacks a whole number for ncols or nrows");
    }
    if (fmax(width, height) > HG_MAX_SIDE_CELLS || width * height > HG_MAX_OUTPUT_CELLS) {
        return HG_FAIL(error,
                       "its header has %.15g x %.15g cells, past the limit of %.0f million, and "
                       "%d a side",
                       width, height, HG_MAX_OUTPUT_CELLS / 1e6, HG_MAX_SIDE_CELLS);
    }
    shape->width = (int)width;
    shape->height = (int)height;
    return true;
}

static double cell_size(const header *h, key own, key low, key high, int count) {
    if (h->has[CELL] || h->has[own]) {
        return h->values[h->has[CELL] ? CELL : own];
    }
    return h->has[low] && h->has[high] ? (h->values[high] - h->values[low]) / count : 0;
}

/// With the very sums that GDAL makes.
static bool read_position(const header *h, hg_grid_shape *shape, hg_error *error) {
    const double *v = h->values;
    double dx = cell_size(h, CELL_X, WEST, EAST, shape->width);
    double dy = cell_size(h, CELL_Y, SOUTH, NORTH, shape->height);
    const bool has_x = h->has[WEST] || h->has[WEST_CENTRE];
    const bool has_y = h->has[SOUTH] || h->has[SOUTH_CENTRE];
    if (!(dx > 0 && dy > 0)) {
        return HG_FAIL(error, "its header lacks a cellsize above 0");
    }
    if (has_x != has_y) {
        return HG_FAIL(error, "its header lacks %s", has_x ? "yllcorner" : "xllcorner");
    }
    if (v[WEST] == -180 && dx == dy && shape->width % 360 == 0 &&
        fabs(dx - 360.0 / shape->width) < WORLD_CELL_TOLERANCE_DEG) {
        dx = dy = 360.0 / shape->width; // a grid of the world, with too few digits
    }
    const double west = h->has[WEST_CENTRE] ? v[WEST_CENTRE] - dx / 2 : v[WEST];
    const double south = h->has[SOUTH_CENTRE] ? v[SOUTH_CENTRE] - dy / 2 : v[SOUTH];
    double north = has_y ? south + shape->height * dy : 0;
    if (h->has[NORTH]) {
        north = h->is_surfer ? v[NORTH] + dy / 2 : v[NORTH];
    }
    memcpy(shape->affine, (double[]){west, dx, 0, north, 0, -dy}, sizeof shape->affine);
    return isfinite(west + north + dx + dy) || HG_FAIL(error, "its header gives no position");
}

bool hg_read_rows_header(hg_text_reader *reader, hg_grid_shape *shape, hg_error *error) {
    header h;
    read_header(reader, &h);
    *shape = (hg_grid_shape){.has_nodata = h.has[NODATA],
                             .nodata = h.values[NODATA],
                             .scale = h.has[MULTIPLIER] ? h.values[MULTIPLIER] : 1};
    if (h.has_failed) {
        *error = h.error;
        return false;
    }
    return read_size(&h, shape, error) && read_position(&h, shape, error);
}

/// How the values are spread over lines.
typedef struct {
    uint64_t values, lines;
    uint64_t line, in_line; ///< the current one, and its values so far
    uint64_t in_first_line;
    uint64_t odd_line, in_odd_line; ///< the first that is not one row
    bool is_ragged;                 ///< the lines before the last differ in length
} tally;

static void end_line(tally *t, int width, bool is_last) {
    if (t->in_line == 0) {
        return;
    }
    t->in_first_line = t->lines++ == 0 ? t->in_line : t->in_first_line;
    t->is_ragged |= is_last ? t->in_line > t->in_first_line : t->in_line != t->in_first_line;
    if (t->in_line != (uint64_t)width && t->odd_line == 0) {
        t->odd_line = t->line;
        t->in_odd_line = t->in_line;
    }
    t->in_line = 0;
}

/// Rows may wrap. But with as many lines as rows, a short and a long one have shifted cells.
static bool check_tally(const tally *t, const hg_grid_shape *shape, hg_error *error) {
    const uint64_t cells = hg_at(0, shape->height, shape->width);
    const bool has_line_a_row = t->lines == (uint64_t)shape->height && t->odd_line > 0;
    if (t->values == cells && !(has_line_a_row && t->is_ragged)) {
        return true;
    }
    char *where = has_line_a_row ? hg_format("; line %" PRIu64 " has %" PRIu64 ", not %d",
                                             t->odd_line, t->in_odd_line, shape->width)
                                 : hg_copy_text("");
    hg_set_error(error, HG_EXIT_FAILED,
                 "it holds %" PRIu64 " values, and its header's %d x %d cells need %" PRIu64 "%s",
                 t->values, shape->width, shape->height, cells, where);
    free(where);
    return false;
}

static bool read_height(hg_word word, uint64_t line, const header *h, unsigned *marks, float *cell,
                        hg_error *error) {
    double value = 0;
    const bool ok = hg_take_value(word, line, &value, marks, error);
    *cell = ok ? hg_to_cell(value) : NAN;
    return ok || hg_word_is_one_of(word, h->nodata_word);
}

bool hg_read_rows(hg_text_reader *reader, const hg_grid_shape *shape, uint64_t start, bool *is_cut,
                  hg_error *error) {
    header h;
    read_header(reader, &h);
    h.has_commas |= is_parted_by_commas(peek_word(reader, false));
    const size_t row_bytes = (size_t)shape->width * sizeof(float);
    float *row = hg_alloc(row_bytes, 1);
    tally t = {0};
    hg_decimals decimals = {0};
    unsigned marks = 0;
    int x = 0;
    int y = 0;
    bool ok = true;
    for (hg_word word = peek_word(reader, h.has_commas); ok && word.length > 0;
         word = peek_word(reader, h.has_commas)) {
        if (reader->line != t.line) {
            end_line(&t, shape->width, false);
            t.line = reader->line;
        }
        if (t.in_line == 0 && *word.start == '#' && !hg_word_is_one_of(word, " #n/a ")) {
            hg_text_skip_line(reader);
            continue;
        }
        ok = read_height(word, t.line, &h, &marks, &row[x], error);
        reader->at += word.length;
        if (isnan(row[x]) && hg_trim_word(word).length == 0) {
            continue; // nothing but an invisible character
        }
        const bool is_height =
            !isnan(row[x]) && !(h.has[NODATA] && row[x] == hg_to_cell(h.values[NODATA]));
        if (is_height && hg_is_cut_short(&decimals, word, reader->at == reader->end)) {
            row[x] = h.has[NODATA] ? hg_to_cell(h.values[NODATA]) : NAN;
            *is_cut = true;
        }
        t.values++;
        t.in_line++;
        x = x + 1 < shape->width ? x + 1 : 0;
        if (ok && x == 0 && y < shape->height) {
            const int place = h.is_surfer ? shape->height - 1 - y : y;
            ok = hg_scratch_write(row, row_bytes, start + (uint64_t)place * row_bytes, error);
            y++;
        }
    }
    free(row);
    end_line(&t, shape->width, true);
    return ok && check_tally(&t, shape, error);
}
