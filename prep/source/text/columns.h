// Finds the x, y and z in the lines of a table of points.
#pragma once

#include "prep/source/text/reader.h"
#include "prep/source/text/value.h"

enum { HG_MAX_COLUMNS = 64 };

typedef struct {
    char separator;      ///< a space stands for any run of blanks, and 0 for any run of separators
    int places[3];       ///< of x, y and z
    uint64_t first_line; ///< with a point
} hg_columns;

typedef enum {
    HG_NO_TABLE,
    HG_LIST_OF_AREAS,
    HG_OTHER_TABLE, ///< its heading names no x and y; the columns are then the first three
    HG_TABLE_OF_POINTS,
} hg_table_kind;

/// From the first lines of a file.
hg_table_kind hg_find_columns(hg_text_reader *reader, hg_columns *columns);

/// Splits the reader's line into at most `most` fields, and leaves the reader where it is.
int hg_split_line(const hg_text_reader *reader, char separator, int most, hg_word *fields);
