// Areas from rows of text, as a CSV file or a spreadsheet gives them.
#pragma once

#include "common/base/text.h"
#include "prep/cli/area/area.h"

enum { HG_HEADER_SEARCH_ROWS = 50 }; ///< rows that a title and a header may take

typedef struct {
    int line;
    hg_text_list fields;
} hg_table_row;

typedef struct {
    hg_table_row *rows;
    int count;
    bool is_plain; ///< commas part the fields, so a point is a decimal point
} hg_table;

/// True for a row that names all four edges or a point, in any order, case or usual spelling.
bool hg_is_area_header(const hg_text_list *fields);

/// A row that makes no sense becomes an area with a `problem`. Fails when the table has no header
/// and does not start with a name and four numbers either.
bool hg_areas_from_table(const hg_table *table, const char *path, const hg_crs *crs,
                         hg_area_list *areas, hg_error *error);

/// Refuses a list that is past the limit.
bool hg_check_area_count(const char *path, int64_t count, hg_error *error);

void hg_table_free(hg_table *table);
