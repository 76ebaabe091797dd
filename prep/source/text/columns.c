#include "prep/source/text/columns.h"

#include "common/base/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_TITLE_LINES = 100,
    SAMPLE_LINES = 3, ///< so many points in a row make a table
    X = 0,
    Y = 1,
    Z = 2,
};

/// A comma comes late, as it may be a decimal mark.
static const char separators[] = {';', '\t', '|', ' ', ',', 0};

static bool ends_line(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

static bool parts(char c, char separator) {
    if (separator != ' ' && separator != 0) {
        return c == separator;
    }
    return c == ' ' || c == '\t' || (separator == 0 && (c == ',' || c == ';'));
}

static int split(const char *at, char separator, int most, hg_word *fields) {
    const bool joins_runs = separator == ' ' || separator == 0;
    int count = 0;
    while (count < most) {
        while (joins_runs ? parts(*at, separator) : *at == ' ') {
            at++;
        }
        if (joins_runs && ends_line(*at)) {
            break;
        }
        const char *start = at;
        if (*at == '"') {
            at += 1 + strcspn(at + 1, "\"\r\n");
        }
        // Most bytes are digits and points, which end nothing.
        while ((*at >= '-' && *at <= '9') || !(ends_line(*at) || parts(*at, separator))) {
            at++;
        }
        fields[count++] = (hg_word){start, (size_t)(at - start)};
        if (ends_line(*at)) {
            break;
        }
        at++;
    }
    return count;
}

int hg_split_line(const hg_text_reader *reader, char separator, int most, hg_word *fields) {
    return split(reader->at, separator, most, fields);
}

/// Whether any run of letters in a column's name is one of `words`: "POINT_X", "Height (m)".
static bool name_has(hg_word name, const char *words) {
    const char *end = name.start + name.length;
    for (const char *at = name.start; at < end; at++) {
        const char *start = at;
        while (at < end && (isalpha((unsigned char)*at) || (unsigned char)*at > 127)) {
            at++;
        }
        if (at > start && hg_word_is_one_of((hg_word){start, (size_t)(at - start)}, words)) {
            return true;
        }
    }
    return false;
}

typedef struct {
    int places[3]; ///< -1 when not named
    int count;
    bool is_of_areas, has_number;
} heading;

static heading read_heading(const char *line, char separator) {
    // Surest first: "n" may as well be a count.
    static const char *const names[][3] = {
        {" x lon long lng longitude east easting eastings rechtswert rechts ost xcoord ",
         " y lat latitude north northing northings hochwert hoch nord ycoord ",
         " z alt altitude height elev elevation hoogte hoehe h\xC3\xB6he h\xF6he cota zcoord "},
        {" e rw ", " n hw ", " h dem dtm dsm dgm dom value "},
    };
    hg_word fields[HG_MAX_COLUMNS];
    const int count = split(line + strspn(line, "#/% "), separator, HG_MAX_COLUMNS, fields);
    heading h = {{-1, -1, -1}};
    for (int i = 0; i < count; i++) {
        if (separator != ' ' || !strchr("([", *fields[i].start)) { // not the unit of the last
            h.has_number |= isdigit((unsigned char)*fields[i].start) != 0;
            fields[h.count++] = fields[i];
        }
    }
    for (size_t rank = 0; rank < HG_COUNT(names); rank++) {
        for (int i = 0; i < h.count; i++) {
            h.is_of_areas |= name_has(fields[i], " name naam title label size xmin minx west ");
            for (int axis = X; axis <= Z; axis++) {
                const bool is_free = h.places[X] != i && h.places[Y] != i && h.places[Z] != i;
                if (h.places[axis] < 0 && is_free && name_has(fields[i], names[rank][axis])) {
                    h.places[axis] = i;
                }
            }
        }
    }
    h.is_of_areas &= h.places[Z] < 0 && h.count >= 3;
    return h;
}

static bool names_x_and_y(heading h) {
    return h.places[X] >= 0 && h.places[Y] >= 0;
}

/// A few lines as numbers. A hole is NaN, and text is infinite.
typedef struct {
    double values[SAMPLE_LINES][HG_MAX_COLUMNS];
    int lines;
    int columns; ///< that all of them have
    int first;   ///< of those that are not empty
} sample;

static sample read_sample(const char *at, char separator) {
    sample s = {.columns = HG_MAX_COLUMNS};
    for (; s.lines < SAMPLE_LINES && *at; at += strspn(at, "\r\n")) {
        hg_word fields[HG_MAX_COLUMNS];
        const int count = split(at, separator, HG_MAX_COLUMNS, fields);
        const size_t length = strcspn(at, "\r\n");
        const bool has_digits = strcspn(at, "0123456789") < length && *at != '#';
        at += length;
        if (!has_digits && s.lines > 0) {
            continue;
        }
        for (int i = count - 1; i >= 0; i--) {
            unsigned marks = 0;
            double *value = &s.values[s.lines][i];
            *value = hg_read_value(fields[i], value, &marks) ? *value : (double)INFINITY;
            s.first = s.lines == 0 && hg_trim_word(fields[i]).length > 0 ? i : s.first;
        }
        s.columns = count < s.columns ? count : s.columns;
        s.lines++;
    }
    return s;
}

/// The first column counts the lines. Were it x, the next would be y, and stay the same.
static bool starts_with_counter(const sample *s, bool may_be_x) {
    bool counts = s->columns > s->first + 3 && s->lines == SAMPLE_LINES;
    for (int i = 1; counts && i < s->lines; i++) {
        const double *now = s->values[i] + s->first;
        const double *before = s->values[i - 1] + s->first;
        counts = now[0] == before[0] + 1 && (!may_be_x || now[1] != before[1]);
    }
    return counts;
}

/// Four numbers of which the last two lie at a fixed distance beyond the first two.
static bool holds_boxes(const sample *s) {
    bool is_box = s->columns == s->first + 4 && s->lines == SAMPLE_LINES;
    const double *first = s->values[0] + s->first;
    for (int i = 0; is_box && i < s->lines; i++) {
        const double *v = s->values[i] + s->first;
        is_box = v[2] > v[0] && v[3] > v[1] && v[2] - v[0] == first[2] - first[0] &&
                 v[3] - v[1] == first[3] - first[1];
    }
    return is_box;
}

static void choose_places(const sample *s, heading h, int places[3]) {
    const bool is_named = names_x_and_y(h);
    // R writes a number before each line, and no name above it.
    const int shift = starts_with_counter(s, !is_named) && (!is_named || h.count < s->columns);
    for (int axis = X; axis <= Z; axis++) {
        places[axis] = shift + (is_named ? h.places[axis] : s->first + axis);
    }
    if (is_named && h.places[Z] < 0) {
        const int last = places[X] > places[Y] ? places[X] : places[Y];
        places[Z] = s->columns == 3 ? 3 - places[X] - places[Y] : last + 1;
    }
}

static bool holds_points(const sample *s, const int places[3]) {
    bool ok = s->lines > 0;
    for (int axis = X; ok && axis <= Z; axis++) {
        ok = places[axis] >= 0 && places[axis] < s->columns;
        for (int i = 0; ok && i < s->lines; i++) {
            const double value = s->values[i][places[axis]];
            // A bad height after the first is refused later, with its line.
            ok = axis == Z ? i > 0 || !isinf(value) : isfinite(value);
        }
    }
    return ok;
}

static hg_table_kind kind_of(const sample *s, heading h) {
    if (h.is_of_areas || (h.places[Z] < 0 && holds_boxes(s))) {
        return HG_LIST_OF_AREAS;
    }
    const bool is_heading = h.count == s->columns && !h.has_number; // and not a title
    return is_heading && !names_x_and_y(h) ? HG_OTHER_TABLE : HG_TABLE_OF_POINTS;
}

static hg_table_kind try_line(const char *line, const char *title, hg_columns *columns) {
    for (size_t i = 0; i < HG_COUNT(separators); i++) {
        const sample s = read_sample(line, separators[i]);
        heading h = read_heading(title, separators[i]);
        h = h.count < 3 ? read_heading(title, 0) : h;
        columns->separator = separators[i];
        choose_places(&s, h, columns->places);
        // Mixed separators would also part the thousands from a number.
        if ((separators[i] || s.columns == 3) && holds_points(&s, columns->places)) {
            columns->first_point[X] = s.values[0][columns->places[X]];
            columns->first_point[Y] = s.values[0][columns->places[Y]];
            return kind_of(&s, h);
        }
    }
    return HG_NO_TABLE;
}

static hg_table_kind go_by_heading(const char *title, uint64_t line, hg_columns *columns) {
    for (size_t i = 0; i < HG_COUNT(separators); i++) {
        const heading h = read_heading(title, separators[i]);
        if (names_x_and_y(h) && h.places[Z] >= 0) {
            *columns =
                (hg_columns){separators[i], {h.places[X], h.places[Y], h.places[Z]}, line + 1};
            return HG_TABLE_OF_POINTS;
        }
    }
    return HG_NO_TABLE;
}

hg_table_kind hg_find_columns(hg_text_reader *reader, bool is_meant, hg_columns *columns) {
    char title[HG_LOOKAHEAD_BYTES] = ""; // the line that names the columns best
    uint64_t title_line = 0;
    bool is_named = false;
    while (reader->line <= MAX_TITLE_LINES && hg_text_has_more(reader)) {
        columns->first_line = reader->line;
        const hg_table_kind kind = try_line(reader->at, title, columns);
        const size_t length = strcspn(reader->at, "\r\n");
        if (kind != HG_NO_TABLE) {
            return kind;
        }
        if (length >= sizeof title || !reader->at[length]) {
            break;
        }
        const bool names_axes = names_x_and_y(read_heading(reader->at, 0)) ||
                                names_x_and_y(read_heading(reader->at, '|'));
        if (names_axes || (!is_named && length > 0)) {
            memcpy(title, reader->at, length);
            title[length] = '\0';
            title_line = reader->line;
            is_named = names_axes;
        }
        hg_text_skip_line(reader);
    }
    return is_meant ? go_by_heading(title, title_line, columns) : HG_NO_TABLE;
}
