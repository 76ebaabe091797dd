#include "prep/source/text/columns.h"

#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "prep/source/text/heading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_TITLE_LINES = 100,
    SAMPLE_LINES = 3,         ///< so many points in a row make a table
    LEAST_MAP_METRES = 10000, ///< a smaller whole number may as well be a year or a count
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

static hg_heading split_heading(const char *line, char separator) {
    hg_word fields[HG_MAX_COLUMNS];
    const int count = split(line + strspn(line, "#/% "), separator, HG_MAX_COLUMNS, fields);
    return hg_read_heading(fields, count, separator);
}

/// Without a lead-in, as in "columns: x y z".
static hg_heading read_heading(const char *line, char separator) {
    const char *colon = strstr(line, ": ");
    const bool has_lead_in = colon && colon < line + strcspn(line, "\r\n");
    const hg_heading rest = split_heading(has_lead_in ? colon + 1 : line, separator);
    return !has_lead_in || hg_names_x_and_y(rest) ? rest : split_heading(line, separator);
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

/// For words that do not stand one above each column. A title may hold "north" and "east" too.
static hg_heading keep_order(hg_heading h, int first) {
    hg_heading order = {{-1, -1, -1}};
    const int *at = h.places;
    if (hg_names_x_and_y(h) && (at[Z] >= 0 || hg_min(at[X], at[Y]) == 0)) {
        const bool z_leads = at[Z] == 0 && h.has_sure_z && !h.has_number;
        order.places[X] = first + z_leads + (at[X] > at[Y]);
        order.places[Y] = first + z_leads + (at[Y] > at[X]);
        order.places[Z] = z_leads ? first : first + 2;
        order.has_sure_z = h.has_sure_z && h.count == 3;
    }
    return order;
}

/// What the title says of the columns of the sample. Its count is 0 if it is no heading.
static hg_heading fit_heading(const char *title, char separator, const sample *s) {
    hg_heading h = read_heading(title, separator);
    const bool is_delimited = h.count >= 3 && separator != ' ' && separator != 0;
    h = h.count < 3 ? read_heading(title, 0) : h;
    // R writes a number before each line, and no name above it.
    const bool may_be_x = h.places[X] < h.places[Y] || s->values[0][s->first] != 1;
    const bool is_numbered = h.count < s->columns && starts_with_counter(s, may_be_x);
    if (h.count + is_numbered != s->columns && !(is_delimited && h.count < s->columns)) {
        return keep_order(h, s->first + starts_with_counter(s, true));
    }
    for (int axis = X; axis <= Z; axis++) {
        h.places[axis] += is_numbered && h.places[axis] >= 0;
    }
    // "Ellipsoidal Height" may be one name, above the column before.
    h.has_sure_z &= is_delimited || h.places[Z] <= hg_max(h.places[X], h.places[Y]) + 1;
    const double *first = s->values[0] + s->first;
    const bool is_on_map = s->columns > s->first + 1 &&
                           (first[Y] != floor(first[Y]) || fabs(first[Y]) >= LEAST_MAP_METRES);
    const bool is_title = !hg_names_x_and_y(h) && (h.has_number || (!is_delimited && is_on_map));
    h.count = is_title ? 0 : h.count;
    return h;
}

static void choose_places(const sample *s, hg_heading h, int places[3]) {
    const bool is_named = hg_names_x_and_y(h);
    for (int axis = X; axis <= Z; axis++) {
        places[axis] = is_named ? h.places[axis] : s->first + starts_with_counter(s, true) + axis;
    }
    if (places[Z] < 0) {
        const int next = hg_max(places[X], places[Y]) + 1;
        const int spare = s->columns == 3 ? 3 - places[X] - places[Y] : next;
        places[Z] = spare < s->columns ? spare : -1;
    }
}

/// The other columns of numbers, but for those that count the lines.
static uint64_t find_rivals(const sample *s, const int places[3]) {
    uint64_t rivals = 0;
    for (int place = 0; place < s->columns; place++) {
        bool has_number = false;
        bool counts = s->lines == SAMPLE_LINES && place < places[X];
        for (int i = 0; i < s->lines; i++) {
            has_number |= isfinite(s->values[i][place]) != 0;
            counts &= s->values[i][place] == s->values[0][place] + i;
        }
        const bool is_taken = place == places[X] || place == places[Y] || place == places[Z];
        rivals |= (uint64_t)(has_number && !counts && !is_taken) << place;
    }
    return rivals;
}

static bool holds_points(const sample *s, const int places[3]) {
    bool ok = s->lines > 0;
    for (int axis = X; ok && axis <= Z && places[axis] >= 0; axis++) {
        ok = places[axis] < s->columns;
        for (int i = 0; ok && i < s->lines; i++) {
            const double value = s->values[i][places[axis]];
            // A bad height after the first is refused later, with its line.
            ok = axis == Z ? i > 0 || !isinf(value) : isfinite(value);
        }
    }
    return ok;
}

static hg_table_kind kind_of(const sample *s, hg_heading h) {
    if (h.is_of_areas || (h.places[Z] < 0 && holds_boxes(s))) {
        return HG_LIST_OF_AREAS;
    }
    if (hg_names_x_and_y(h)) {
        return h.places[Z] < 0 ? HG_TABLE_WITHOUT_Z : HG_TABLE_OF_POINTS;
    }
    return h.count > 0 ? HG_OTHER_TABLE : HG_TABLE_OF_POINTS;
}

static hg_table_kind try_line(const char *line, const char *title, hg_columns *columns) {
    for (size_t i = 0; i < HG_COUNT(separators); i++) {
        const sample s = read_sample(line, separators[i]);
        const hg_heading h = fit_heading(title, separators[i], &s);
        columns->separator = separators[i];
        choose_places(&s, h, columns->places);
        // Mixed separators would also part the thousands from a number.
        if ((separators[i] || s.columns == 3) && holds_points(&s, columns->places)) {
            columns->first_point[X] = s.values[0][columns->places[X]];
            columns->first_point[Y] = s.values[0][columns->places[Y]];
            columns->rivals = find_rivals(&s, columns->places);
            columns->is_guess = columns->rivals && *title && !(hg_names_x_and_y(h) && h.has_sure_z);
            return kind_of(&s, h);
        }
    }
    return HG_NO_TABLE;
}

static hg_table_kind go_by_heading(const char *title, uint64_t line, hg_columns *columns) {
    for (size_t i = 0; i < HG_COUNT(separators); i++) {
        const hg_heading h = read_heading(title, separators[i]);
        if (hg_names_x_and_y(h) && h.places[Z] >= 0) {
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
        const bool names_axes = hg_names_x_and_y(read_heading(reader->at, 0)) ||
                                hg_names_x_and_y(read_heading(reader->at, '|'));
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
