// Values of options. A failure is a wrong call, and its message leaves the option's name out.
#pragma once

#include "common/base/error.h"

/// One finite decimal number and nothing else but spaces. Sets no error.
bool hg_scan_number(const char *text, double *number);

bool hg_parse_number(const char *text, double low, double high, double *number, hg_error *error);
bool hg_parse_integer(const char *text, int low, int high, int *number, hg_error *error);

/// `count` coordinates or heights between commas.
bool hg_parse_numbers(const char *text, int count, double *numbers, hg_error *error);

/// MIN,MAX in metres, with MIN below MAX.
bool hg_parse_range(const char *text, double range_m[2], hg_error *error);

/// W or WxH. The height is 0 when left out.
bool hg_parse_size(const char *text, double low, double high, double size[2], hg_error *error);
bool hg_parse_pixels(const char *text, int high, int size_px[2], hg_error *error);

/// The place of `text` in `choices`, which ends with NULL. Empty choices never match.
bool hg_parse_choice(const char *text, const char *const *choices, unsigned *choice,
                     hg_error *error);
