#include "prep/cli/area/csv.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/unicode.h"
#include "prep/cli/area/table.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_FIELDS = 16384, MAX_TABLE_FIELDS = 20000000 };

typedef struct {
    const char *at;
    int line;
    char separator;
    char *buffer;        ///< as long as the text
    int open_quote_line; ///< of a quote that was never closed, or 0
} scanner;

/// Bytes of white space, a no-break space too, that start here.
static size_t space_at(const char *text, char separator) {
    if (hg_starts_with(text, "\xC2\xA0")) {
        return 2;
    }
    return (*text == ' ' || *text == '\t') && *text != separator;
}

static void pass_line_end(scanner *s) {
    s->at += s->at[0] == '\r' && s->at[1] == '\n' ? 2 : 1;
    s->line++;
}

static size_t read_quoted(scanner *s) {
    const int first_line = s->line;
    size_t length = 0;
    for (s->at++; *s->at && !(s->at[0] == '"' && s->at[1] != '"');) {
        if (*s->at == '\r' || *s->at == '\n') {
            pass_line_end(s);
            s->buffer[length++] = ' ';
        } else {
            s->at += *s->at == '"';
            s->buffer[length++] = *s->at++;
        }
    }
    s->open_quote_line = *s->at ? 0 : first_line;
    s->at += *s->at == '"';
    return length;
}

static const char *read_field(scanner *s) {
    while (space_at(s->at, s->separator)) {
        s->at += space_at(s->at, s->separator);
    }
    s->at += hg_starts_with(s->at, "=\""); // how a spreadsheet keeps text as text
    size_t length = *s->at == '"' ? read_quoted(s) : 0;
    while (*s->at && *s->at != s->separator && *s->at != '\r' && *s->at != '\n') {
        s->buffer[length++] = *s->at++;
    }
    s->buffer[length] = '\0';
    const char *start = s->buffer;
    while (space_at(start, '\0')) {
        start += space_at(start, '\0');
    }
    size_t end = (size_t)(start - s->buffer);
    for (size_t i = end; i < length;) {
        const size_t space = space_at(s->buffer + i, '\0');
        i += space ? space : 1;
        end = space ? end : i;
    }
    s->buffer[end] = '\0';
    return start;
}

/// Empty fields at the end are left out.
static hg_table_row read_row(scanner *s) {
    hg_table_row row = {.line = s->line};
    for (int empty = 0;; s->at++) {
        const char *text = read_field(s);
        for (; *text && empty > 0 && row.fields.count < MAX_FIELDS; empty--) {
            hg_text_list_add(&row.fields, "");
        }
        if (*text && row.fields.count < MAX_FIELDS) {
            hg_text_list_add(&row.fields, text);
        }
        empty += !*text;
        if (*s->at != s->separator) {
            break;
        }
        while (s->separator == ' ' && s->at[1] == ' ') {
            s->at++;
        }
    }
    if (*s->at) {
        pass_line_end(s);
    }
    return row;
}

/// The separator that gives a header, or else five fields in the first row.
static char find_separator(const scanner *start) {
    char fallback = '\0';
    for (const char *candidate = ";\t,| "; *candidate; candidate++) {
        scanner s = *start;
        s.separator = *candidate;
        for (int rows = 0; *s.at && rows < HG_HEADER_SEARCH_ROWS;) {
            hg_table_row row = read_row(&s);
            const bool is_header = hg_is_area_header(&row.fields);
            if (rows == 0 && row.fields.count == 5 && !fallback) {
                fallback = *candidate;
            }
            rows += row.fields.count > 0;
            hg_text_list_free(&row.fields);
            if (is_header) {
                return *candidate;
            }
        }
    }
    return (char)(fallback ? fallback : ',');
}

static bool read_table(const char *text, const char *path, hg_table *table, hg_error *error) {
    scanner s = {.at = text, .line = 1, .buffer = hg_alloc(strlen(text) + 1, 1)};
    s.separator = find_separator(&s);
    table->is_plain = s.separator == ',';
    bool ok = true;
    for (size_t fields = 0; ok && *s.at;) {
        const hg_table_row row = read_row(&s);
        if (row.fields.count > 0) {
            HG_APPEND(table->rows, table->count, row);
        }
        fields += (size_t)row.fields.count;
        ok = hg_check_area_count(path, table->count - HG_HEADER_SEARCH_ROWS, error) &&
             (fields <= MAX_TABLE_FIELDS ||
              HG_FAIL(error, "%s: more fields than the limit of %d", path, MAX_TABLE_FIELDS));
    }
    free(s.buffer);
    return ok && (!s.open_quote_line ||
                  HG_FAIL(error, "%s, line %d: a quote is never closed", path, s.open_quote_line));
}

bool hg_parse_csv_areas(const char *bytes, size_t size, const char *path, const hg_crs *crs,
                        hg_area_list *areas, hg_error *error) {
    char *text = hg_decode_file(bytes, size, path, error);
    if (!text) {
        return false;
    }
    text[strcspn(text, "\x1A")] = '\0'; // the end-of-file mark of DOS
    hg_table table = {0};
    const bool ok = read_table(text, path, &table, error) &&
                    hg_areas_from_table(&table, path, crs, areas, error);
    hg_table_free(&table);
    free(text);
    return ok;
}

bool hg_read_csv_areas(const char *path, const hg_crs *crs, hg_area_list *areas, hg_error *error) {
    size_t size = 0;
    char *bytes = hg_read_file(path, HG_MAX_AREA_LIST_BYTES, &size, error);
    const bool ok = bytes && hg_parse_csv_areas(bytes, size, path, crs, areas, error);
    free(bytes);
    return ok;
}
