#include "prep/cli/area/table.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "prep/cli/area/spreadsheet_number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { XMIN, YMIN, XMAX, YMAX, NAME, ROLE_COUNT };

static const char *const role_names[] = {"xmin", "ymin", "xmax", "ymax"};

typedef struct {
    int of[ROLE_COUNT]; ///< -1 when missing
    int count;
    bool has_double; ///< an edge is named twice
} columns;

/// Lower case, without punctuation or a unit in brackets, between spaces.
static void normalize_title(const char *title, char normal[32]) {
    size_t length = 0;
    normal[length++] = ' ';
    for (; *title && !strchr("([", *title) && length < 30; title++) {
        if (isalnum((unsigned char)*title)) {
            normal[length++] = (char)tolower((unsigned char)*title);
        }
    }
    normal[length++] = ' ';
    normal[length] = '\0';
}

static columns find_columns(const hg_text_list *fields) {
    static const char *const titles[] = {
        [XMIN] = " xmin minx west left minlon lonmin ",
        [YMIN] = " ymin miny south bottom zuid minlat latmin ",
        [XMAX] = " xmax maxx east right oost maxlon lonmax ",
        [YMAX] = " ymax maxy north top noord maxlat latmax ",
        [NAME] = " name naam ",
    };
    columns found = {{-1, -1, -1, -1, -1}, fields->count, false};
    int first_other = -1;
    for (int i = 0; i < fields->count; i++) {
        char title[32];
        normalize_title(fields->items[i], title);
        int role = 0;
        while (role < ROLE_COUNT && !strstr(titles[role], title)) {
            role++;
        }
        if (role < ROLE_COUNT) {
            found.has_double |= role != NAME && found.of[role] >= 0;
            found.of[role] = found.of[role] < 0 ? i : found.of[role];
        } else if (first_other < 0 && strlen(title) > 2) {
            first_other = i;
        }
    }
    found.of[NAME] = found.of[NAME] < 0 ? first_other : found.of[NAME];
    return found;
}

bool hg_is_area_header(const hg_text_list *fields) {
    const columns found = find_columns(fields);
    return found.of[XMIN] >= 0 && found.of[YMIN] >= 0 && found.of[XMAX] >= 0 && found.of[YMAX] >= 0;
}

static const char *field(const hg_table_row *row, int column) {
    return column >= 0 && column < row->fields.count ? row->fields.items[column] : "";
}

static bool is_empty_from(const hg_table_row *row, int first) {
    for (int i = first; i < row->fields.count; i++) {
        if (*field(row, i)) {
            return false;
        }
    }
    return true;
}

/// The mark that the table's numbers prove, or else the one that is safe to assume, or 0.
static char find_decimal_mark(const hg_table *table, int first, const columns *c,
                              const hg_crs *crs) {
    bool proves_point = false;
    bool proves_comma = false;
    bool has_comma = false;
    for (int i = first; i < table->count; i++) {
        for (int role = XMIN; role <= YMAX; role++) {
            const char *text = field(&table->rows[i], c->of[role]);
            proves_point |= hg_proven_decimal_mark(text) == '.';
            proves_comma |= hg_proven_decimal_mark(text) == ',';
            has_comma |= strchr(text, ',') != NULL;
        }
    }
    if (proves_point != proves_comma) {
        return proves_point ? '.' : ',';
    }
    if (crs && crs->is_geographic) { // degrees have no thousands
        return has_comma ? ',' : '.';
    }
    return table->is_plain && !has_comma ? '.' : '\0';
}

static char *read_box(const hg_table_row *row, const columns *c, char decimal_mark, hg_box *box) {
    if (!is_empty_from(row, c->count)) {
        return hg_format(
            "%d fields where the header has %d; quote a field that holds the separator",
            row->fields.count, c->count);
    }
    double edges[4];
    for (int role = XMIN; role <= YMAX; role++) {
        const char *text = field(row, c->of[role]);
        const char *problem = hg_read_spreadsheet_number(text, decimal_mark, &edges[role]);
        if (problem) {
            return hg_format("%s '%.60s' %s", role_names[role], text, problem);
        }
    }
    *box = (hg_box){edges[XMIN], edges[YMIN], edges[XMAX], edges[YMAX]};
    return hg_box_has_area(*box) ? NULL
                                 : hg_copy_text("xmin must be below xmax, and ymin below ymax");
}

static bool starts_without_header(const hg_table_row *row) {
    bool ok = row->fields.count >= 5 && is_empty_from(row, 5);
    for (int i = 1; ok && i < 5; i++) {
        double number = 0;
        ok = hg_read_spreadsheet_number(field(row, i), '.', &number) == NULL;
    }
    return ok;
}

/// Sets the columns and the first row of data.
static bool find_header(const hg_table *table, const char *path, columns *c, int *first,
                        hg_error *error) {
    for (int i = 0; i < table->count; i++) {
        if (hg_is_area_header(&table->rows[i].fields)) {
            *c = find_columns(&table->rows[i].fields);
            *first = i + 1;
            return !c->has_double || HG_FAIL(error, "%s, line %d: two columns name the same edge",
                                             path, table->rows[i].line);
        }
    }
    *c = (columns){{1, 2, 3, 4, 0}, 5, false};
    *first = 0;
    while (*first < table->count && is_empty_from(&table->rows[*first], 0)) {
        ++*first;
    }
    if (*first == table->count) {
        return HG_FAIL(error, "%s: holds no area", path);
    }
    return starts_without_header(&table->rows[*first]) ||
           HG_FAIL(error,
                   "%s, line %d: expected a header with the columns name,xmin,ymin,xmax,ymax", path,
                   table->rows[*first].line);
}

bool hg_areas_from_table(const hg_table *table, const char *path, const hg_crs *crs,
                         hg_area_list *areas, hg_error *error) {
    columns c;
    int first = 0;
    if (!find_header(table, path, &c, &first, error)) {
        return false;
    }
    const char decimal_mark = find_decimal_mark(table, first, &c, crs);
    for (int i = first; i < table->count; i++) {
        const hg_table_row *row = &table->rows[i];
        if (hg_is_area_header(&row->fields)) { // lists were pasted together
            c = find_columns(&row->fields);
            continue;
        }
        const bool is_remark = field(row, 0)[0] == '#' && row->fields.count < 5;
        if (is_remark || is_empty_from(row, 0)) {
            continue;
        }
        if (areas->count == HG_MAX_OUTPUTS) {
            return HG_FAIL(error, "%s: more areas than the limit of %d", path, HG_MAX_OUTPUTS);
        }
        hg_area area = {.name = hg_copy_text(field(row, c.of[NAME])),
                        .origin = hg_format("%s, line %d", path, row->line),
                        .crs = crs};
        area.problem = read_box(row, &c, decimal_mark, &area.box);
        HG_APPEND(areas->items, areas->count, area);
    }
    return true;
}

void hg_table_free(hg_table *table) {
    for (int i = 0; i < table->count; i++) {
        hg_text_list_free(&table->rows[i].fields);
    }
    free(table->rows);
    *table = (hg_table){0};
}
