#include "prep/cli/area/table.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "prep/cli/area/spreadsheet_number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { XMIN, YMIN, XMAX, YMAX, LONGITUDE, LATITUDE, X, Y, NAME, ROLE_COUNT };

static const char *const role_names[] = {"xmin",      "ymin",     "xmax", "ymax",
                                         "longitude", "latitude", "x",    "y"};

typedef struct {
    int of[ROLE_COUNT]; ///< -1 when missing
    int count;
    int first_role, role_count; ///< those that give the place: 4 of a box, 2 of a point, or 0
    bool has_double;            ///< one of those is named twice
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

/// A box goes before a point, and degrees before coordinates in a CRS that the table does not name.
static void choose_roles(columns *c, const int times_named[ROLE_COUNT]) {
    static const int shapes[][2] = {{XMIN, 4}, {LONGITUDE, 2}, {X, 2}};
    for (size_t i = 0; i < HG_COUNT(shapes) && c->role_count == 0; i++) {
        const int first = shapes[i][0];
        const int count = shapes[i][1];
        int present = 0;
        int total = 0;
        for (int role = first; role < first + count; role++) {
            present += times_named[role] > 0;
            total += times_named[role];
        }
        if (present == count) {
            c->first_role = first;
            c->role_count = present;
            c->has_double = total > present;
        }
    }
}

static columns find_columns(const hg_text_list *fields) {
    static const char *const titles[] = {
        [XMIN] = " xmin minx west left minlon lonmin ",
        [YMIN] = " ymin miny south bottom zuid minlat latmin ",
        [XMAX] = " xmax maxx east right oost maxlon lonmax ",
        [YMAX] = " ymax maxy north top noord maxlat latmax ",
        [LONGITUDE] = " lon lng long longitude lengtegraad ",
        [LATITUDE] = " lat latitude breedtegraad ",
        [X] = " x east easting oost xcoord xcoordinate xcoordinaat xcordinaat pointx centerx rdx "
              "xrd rechtswert ostwert ",
        [Y] = " y north northing noord ycoord ycoordinate ycoordinaat ycordinaat pointy centery "
              "rdy yrd hochwert nordwert ",
        [NAME] = " name naam ",
    };
    columns found = {{-1, -1, -1, -1, -1, -1, -1, -1, -1}, fields->count};
    int times_named[ROLE_COUNT] = {0};
    int first_other = -1;
    for (int i = 0; i < fields->count; i++) {
        char title[32];
        normalize_title(fields->items[i], title);
        bool has_role = false;
        for (int role = 0; role < ROLE_COUNT && isalpha((unsigned char)title[1]); role++) {
            if (strstr(titles[role], title)) {
                has_role = true;
                found.of[role] = times_named[role]++ ? found.of[role] : i;
            }
        }
        if (!has_role && first_other < 0 && strlen(title) > 2) {
            first_other = i;
        }
    }
    found.of[NAME] = found.of[NAME] < 0 ? first_other : found.of[NAME];
    choose_roles(&found, times_named);
    return found;
}

bool hg_is_area_header(const hg_text_list *fields) {
    return find_columns(fields).role_count > 0;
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
static char find_decimal_mark(const hg_table *table, int first, const columns *c, bool is_degrees) {
    bool proves_point = false;
    bool proves_comma = false;
    bool has_comma = false;
    for (int i = first; i < table->count; i++) {
        for (int role = c->first_role; role < c->first_role + c->role_count; role++) {
            const char *text = field(&table->rows[i], c->of[role]);
            proves_point |= hg_proven_decimal_mark(text) == '.';
            proves_comma |= hg_proven_decimal_mark(text) == ',';
            has_comma |= strchr(text, ',') != NULL;
        }
    }
    if (proves_point != proves_comma) {
        return proves_point ? '.' : ',';
    }
    if (is_degrees) { // degrees have no thousands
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
    double edges[4] = {0};
    for (int i = 0; i < c->role_count; i++) {
        const int role = c->first_role + i;
        const char *text = field(row, c->of[role]);
        const char *problem = hg_read_spreadsheet_number(text, decimal_mark, &edges[i]);
        if (problem) {
            return hg_format("%s '%.60s' %s", role_names[role], text, problem);
        }
    }
    if (c->role_count == 2) {
        *box = hg_box_around(edges[0], edges[1], 0, 0);
        return NULL;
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
            return !c->has_double ||
                   HG_FAIL(error, "%s, line %d: two columns name the same coordinate", path,
                           table->rows[i].line);
        }
    }
    *c = (columns){{1, 2, 3, 4, [NAME] = 0}, 5, XMIN, 4};
    *first = 0;
    while (*first < table->count && is_empty_from(&table->rows[*first], 0)) {
        ++*first;
    }
    if (*first == table->count) {
        return HG_FAIL(error, "%s: holds no area", path);
    }
    return starts_without_header(&table->rows[*first]) ||
           HG_FAIL(error,
                   "%s, line %d: expected a header with the columns name,xmin,ymin,xmax,ymax, "
                   "name,x,y or name,lon,lat",
                   path, table->rows[*first].line);
}

/// False for a remark, an empty row, and the header of a list that was pasted on, which sets `*c`.
static bool holds_area(const hg_table_row *row, columns *c) {
    if (!strpbrk(field(row, c->of[c->first_role]), "0123456789") &&
        hg_is_area_header(&row->fields)) {
        *c = find_columns(&row->fields);
        return false;
    }
    const bool is_remark = field(row, 0)[0] == '#' && row->fields.count <= c->role_count;
    return !is_remark && !is_empty_from(row, 0);
}

static int count_areas(const hg_table *table, int first, columns c) {
    int count = 0;
    for (int i = first; i < table->count; i++) {
        count += holds_area(&table->rows[i], &c);
    }
    return count;
}

bool hg_areas_from_table(const hg_table *table, const char *path, const hg_crs *crs,
                         hg_area_list *areas, hg_error *error) {
    columns c;
    int first = 0;
    if (!find_header(table, path, &c, &first, error) ||
        !hg_check_area_count(path, areas->count + count_areas(table, first, c), error)) {
        return false;
    }
    const hg_crs *degrees = crs && crs->is_geographic ? crs : NULL;
    const char decimal_mark =
        find_decimal_mark(table, first, &c, degrees || c.first_role == LONGITUDE);
    for (int i = first; i < table->count; i++) {
        const hg_table_row *row = &table->rows[i];
        if (!holds_area(row, &c)) {
            continue;
        }
        if (c.first_role == LONGITUDE && !degrees) {
            degrees = hg_crs_parse("EPSG:4326", error);
            if (!degrees) {
                return false;
            }
        }
        hg_area area = {.name = hg_copy_text(field(row, c.of[NAME])),
                        .origin = hg_format("%s, line %d", path, row->line),
                        .crs = c.first_role == LONGITUDE ? degrees : crs,
                        .is_point = c.role_count == 2};
        area.problem = read_box(row, &c, decimal_mark, &area.box);
        HG_APPEND(areas->items, areas->count, area);
    }
    return true;
}

bool hg_check_area_count(const char *path, int64_t count, hg_error *error) {
    return count <= HG_MAX_OUTPUTS ||
           HG_FAIL(error, "%s: more areas than the limit of %d", path, HG_MAX_OUTPUTS);
}

void hg_table_free(hg_table *table) {
    for (int i = 0; i < table->count; i++) {
        hg_text_list_free(&table->rows[i].fields);
    }
    free(table->rows);
    *table = (hg_table){0};
}
