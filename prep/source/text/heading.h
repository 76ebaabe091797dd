// What the line above a table calls its columns.
#pragma once

#include "prep/source/text/value.h"

typedef struct {
    int places[3]; ///< of x, y and z; -1 when not named
    int count;
    bool has_sure_z; ///< by a name that can mean nothing else
    bool is_of_areas, has_number;
} hg_heading;

/// A blank `separator` may also part the words of one name, and a name from its unit.
hg_heading hg_read_heading(const hg_word *fields, int count, char separator);

static inline bool hg_names_x_and_y(hg_heading heading) {
    return heading.places[0] >= 0 && heading.places[1] >= 0;
}
