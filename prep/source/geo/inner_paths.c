#include "prep/source/geo/inner_paths.h"

#include "common/base/text.h"

#include <stdbool.h>
#include <string.h>

/// The length of a prefix such as /vsizip/ that starts here, or 0.
static size_t prefix_length(const char *at) {
    static const char *const prefixes[] = {HG_MOUNT_PREFIX, "/vsizip/", "/vsigzip/",   "/vsitar/",
                                           "/vsicurl/",     "/vsimem/", "/vsisubfile/"};
    for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++) {
        if (hg_starts_with(at, prefixes[i])) {
            const size_t length = strlen(prefixes[i]);
            const size_t range = strspn(at + length, "0123456789_");
            return range > 0 && at[length + range] == ',' ? length + range + 1 : length;
        }
    }
    return 0;
}

void hg_hide_inner_paths(char *message) {
    char *kept = message;
    int open_braces = 0;
    bool is_in_url = false;
    for (const char *at = message; *at;) {
        const size_t prefix = prefix_length(at);
        is_in_url = (is_in_url && *at != ' ') || hg_starts_with(at, "://");
        if (prefix > 0) {
            open_braces += at[prefix] == '{';
            at += prefix + (at[prefix] == '{');
        } else if (*at == '}' && open_braces > 0) {
            open_braces--;
            at++;
        } else if (*at == '?' && is_in_url) {
            at += strcspn(at, " '\"}");
        } else {
            *kept++ = *at++;
        }
    }
    *kept = '\0';
}
