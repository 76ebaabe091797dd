// One value in a text grid: a number with a decimal point or comma, or a word for a hole.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

/// A part of a text, which goes on after it.
typedef struct {
    const char *start;
    size_t length;
} hg_word;

/// Which decimal marks a file has used.
typedef enum { HG_DECIMAL_POINT = 1, HG_DECIMAL_COMMA = 2 } hg_decimal_marks;

/// Without the spaces, quotes and invisible characters around it.
hg_word hg_trim_word(hg_word word);

/// `choices` has a space before and after each, and letter case is ignored.
bool hg_word_is_one_of(hg_word word, const char *choices);

/// The same bits as strtod gives, or NaN for a hole. False for anything else.
bool hg_read_value(hg_word word, double *value, unsigned *marks);

/// Likewise, with a message. Both marks in one file are refused: one may stand for thousands.
bool hg_take_value(hg_word word, uint64_t line, double *value, unsigned *marks, hg_error *error);

/// The decimals of the heights so far. All zero at first.
typedef struct {
    size_t count;
    uint64_t run; ///< of heights that have so many
    bool has_varied;
} hg_decimals;

/// Takes each height in turn. True for one that `ends_file` with fewer than those before it.
bool hg_is_cut_short(hg_decimals *decimals, hg_word word, bool ends_file);

/// As near as a float gets.
float hg_to_cell(double value);
