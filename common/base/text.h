// Strings. The caller frees every `char *` that is returned.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

__attribute__((returns_nonnull)) char *hg_format(const char *format, ...) HG_PRINTF(1);

/// NULL stays NULL.
char *hg_copy_text(const char *text);

/// Appends to `*text`, which may start as NULL.
void hg_append_text(char **text, const char *format, ...) HG_PRINTF(2);

char *hg_replace_all(const char *text, const char *pattern, const char *replacement);

bool hg_starts_with(const char *text, const char *prefix);

/// Ignores letter case.
bool hg_ends_with(const char *text, const char *suffix);

/// Bytes in the UTF-8 character that starts here, or 0 when it is not valid.
int hg_utf8_length(const char *text);

bool hg_is_utf8(const char *text);

/// Replaces control characters and bytes that are not UTF-8 by '?'.
void hg_make_printable(char *text);

/// Escapes text for XML or HTML.
char *hg_escape_markup(const char *text);

/// Quotes one word for a POSIX shell, where it needs it.
char *hg_quote_for_shell(const char *text);

typedef struct {
    char text[32];
} hg_number_text;

/// The shortest decimal that reads back as the same number.
hg_number_text hg_number(double value);

/// To so many significant digits.
double hg_round_digits(double value, int digits);

/// The double with the shortest decimal form among those that round to this float.
double hg_widen_float(float value);

typedef struct {
    char **items;
    int count;
} hg_text_list;

/// Adds a copy.
void hg_text_list_add(hg_text_list *list, const char *text);
bool hg_text_list_has(const hg_text_list *list, const char *text);
void hg_text_list_sort(hg_text_list *list);
void hg_text_list_free(hg_text_list *list);
