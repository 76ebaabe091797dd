// The Locatieserver finds something for nearly any text. This tells whether it is what was meant.
#pragma once

#include <stdbool.h>

/// True when each word of `text` is in `name`, but for case, accents, spacing and abbreviations.
bool hg_names_place(const char *text, const char *name);
