// Users' text as a part of a path.
#pragma once

typedef struct {
    char text[12];
} hg_letters;

/// A digest without digits, which would pass for a date in a file's name.
hg_letters hg_letters_for(const char *text);

/// One harmless part of a path, of which different texts give different ones. The caller frees it.
char *hg_safe_name(const char *text);
