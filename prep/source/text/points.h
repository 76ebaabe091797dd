// XYZ: a line for each cell of a grid, in any order. One pass finds the grid and keeps no point, so
// a tile away from the area costs no more than that. A second pass places the heights.
#pragma once

#include "prep/source/text/columns.h"
#include "prep/source/text/shape.h"

typedef enum {
    HG_POINTS_ON_GRID,
    HG_POINTS_BROKEN,    ///< a grid up to a line that cannot be read
    HG_POINTS_SCATTERED, ///< or some other table of numbers
    HG_POINTS_UNREADABLE ///< such a line, and no sign of a grid before it
} hg_points_verdict;

/// Each takes a reader at the start of the file. Sets the error for all verdicts but the first.
/// A single row or column is a grid only with `may_be_line`: many a table looks like one.
hg_points_verdict hg_survey_points(hg_text_reader *reader, const hg_columns *columns,
                                   bool may_be_line, hg_grid_shape *shape, hg_error *error);

/// What is worth a warning.
typedef struct {
    uint64_t clashes;   ///< a cell is given again with another height; it takes the highest
    bool is_cut;        ///< the last height is cut short, and so a hole
    bool ends_in_row;   ///< of a grid that is otherwise full, and without a line end
    int varying_column; ///< from 1, where the heights are all the same; else 0
} hg_text_doubts;

/// Writes all cells to the scratch file from `start`, as floats.
bool hg_read_points(hg_text_reader *reader, const hg_columns *columns, const hg_grid_shape *shape,
                    uint64_t start, hg_text_doubts *doubts, hg_error *error);
