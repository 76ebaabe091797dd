// Finds the x, y and z in the lines of a table of points.
#pragma once

#include "prep/source/text/reader.h"
#include "prep/source/text/value.h"

enum { HG_MAX_COLUMNS = 64 };

typedef struct {
    char separator;      ///< a space stands for any run of blanks, and 0 for any run of separators
    int places[3];       ///< of x, y and z
    uint64_t first_line; ///< of the first sound points
    double first_point[2];
    uint64_t rivals; ///< a bit for each other column that may hold the heights
    bool is_guess;   ///< no name tells the heights from those
} hg_columns;

typedef enum {
    HG_NO_TABLE,
    HG_LIST_OF_AREAS,
    HG_OTHER_TABLE,     ///< its heading names no x and y; the columns are then the first three
    HG_TABLE_WITHOUT_Z, ///< its heading names no z; that place is then a guess, or -1
    HG_TABLE_OF_POINTS,
} hg_table_kind;

/// From the first lines of a file. If it `is_meant` as a grid, a heading with x, y and z will do,
/// so that a line that is no point gets a refusal of its own.
hg_table_kind hg_find_columns(hg_text_reader *reader, bool is_meant, hg_columns *columns);

/// Splits the reader's line into at most `most` fields, and leaves the reader where it is.
int hg_split_line(const hg_text_reader *reader, char separator, int most, hg_word *fields);
