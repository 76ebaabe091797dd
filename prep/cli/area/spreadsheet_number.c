#include "prep/cli/area/spreadsheet_number.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { MAX_LENGTH = 64 };

/// Turns the typographic minus into '-', and all spaces and apostrophes into ' '.
static bool to_ascii(const char *text, char ascii[MAX_LENGTH]) {
    static const struct {
        const char *utf8;
        char plain;
    } stand_ins[] = {{"\xE2\x88\x92", '-'}, {"\xC2\xA0", ' '},     {"\xE2\x80\xAF", ' '},
                     {"\xE2\x80\x89", ' '}, {"\xE2\x80\x99", ' '}, {"'", ' '}};
    size_t length = 0;
    for (text += *text == '\''; *text && length < MAX_LENGTH - 1; length++) {
        size_t used = 1;
        ascii[length] = *text;
        for (size_t i = 0; i < HG_COUNT(stand_ins); i++) {
            if (hg_starts_with(text, stand_ins[i].utf8)) {
                ascii[length] = stand_ins[i].plain;
                used = strlen(stand_ins[i].utf8);
            }
        }
        text += used;
    }
    ascii[length] = '\0';
    return *text == '\0';
}

/// Reads with this decimal mark. The other mark, or a space, may part whole thousands.
static bool read_with(const char *text, char decimal_mark, double *number) {
    char ascii[MAX_LENGTH] = {0};
    if (!to_ascii(text, ascii)) {
        return false;
    }
    const char separators[] = {decimal_mark == '.' ? ',' : '.', ' ', '\0'};
    char plain[MAX_LENGTH];
    size_t length = 0;
    size_t digits = 0; // since the start or the last separator
    bool is_whole_part = true;
    for (const char *at = ascii; *at; at++) {
        if (!strchr(separators, *at)) {
            plain[length++] = (char)(*at == decimal_mark ? '.' : *at);
            digits += isdigit((unsigned char)*at) != 0;
            is_whole_part &= isdigit((unsigned char)*at) || at == ascii;
            continue;
        }
        const bool starts_with_zero = ascii[strspn(ascii, "+-")] == '0';
        if (!is_whole_part || digits < 1 || digits > 3 || starts_with_zero ||
            strspn(at + 1, "0123456789") != 3) {
            return false;
        }
        digits = 0;
    }
    plain[length] = '\0';
    return hg_scan_number(plain, number);
}

char hg_proven_decimal_mark(const char *text) {
    double number = 0;
    const bool takes_point = read_with(text, '.', &number);
    if (takes_point == read_with(text, ',', &number)) {
        return '\0';
    }
    return takes_point ? '.' : ',';
}

const char *hg_read_spreadsheet_number(const char *text, char decimal_mark, double *number) {
    double with_point = 0;
    double with_comma = 0;
    const bool takes_point = read_with(text, '.', &with_point);
    const bool takes_comma = read_with(text, ',', &with_comma);
    if (!takes_point && !takes_comma) {
        return *text ? "is not a number" : "is missing";
    }
    if (takes_point && takes_comma && with_point != with_comma && !decimal_mark) {
        return "can be thousands or decimals; save the list without thousands separators";
    }
    *number = takes_point && (!takes_comma || decimal_mark != ',') ? with_point : with_comma;
    return fabs(*number) <= HG_MAX_COORDINATE ? NULL : "is too large for a coordinate";
}
