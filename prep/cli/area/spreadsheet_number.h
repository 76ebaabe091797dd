// Numbers as spreadsheets write them in any locale: 81000.5, 81000,5, 81.000,5 or 81 000,5.
#pragma once

/// '.' or ',' when the text can be read in one way only and that way needs this decimal mark.
/// Otherwise 0.
char hg_proven_decimal_mark(const char *text);

/// Returns NULL, or the end of a sentence that says what is wrong. `decimal_mark` settles a text
/// such as 81.000; with 0, that is refused.
const char *hg_read_spreadsheet_number(const char *text, char decimal_mark, double *number);
