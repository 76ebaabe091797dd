#include "prep/cli/area/place.h"

#include "common/base/json.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "prep/cli/area/place_words.h"
#include "prep/source/net/http.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const hg_service geocoder = {"https://api.pdok.nl/bzk/locatieserver/search/v3_1/free",
                                    "HOOGTE_GEOCODER_URL"};

/// Solr's operators are these words in capitals; its search ignores case.
static size_t operator_length(const char *text, const char *at) {
    const size_t length = strcspn(at, " ");
    const bool is_operator =
        (length == 2 && hg_starts_with(at, "OR")) ||
        (length == 3 && (hg_starts_with(at, "AND") || hg_starts_with(at, "NOT")));
    return (at == text || at[-1] == ' ') && is_operator ? length : 0;
}

/// Escapes for Solr, then for a URL. The caller frees it.
static char *escape_query(const char *text) {
    char *query = hg_copy_text("");
    const char *operator_end = text;
    for (const char *at = text; *at; at++) {
        operator_end = at < operator_end ? operator_end : at + operator_length(text, at);
        const int byte = at < operator_end ? tolower(*at) : (unsigned char)*at;
        if (strchr("+-&|!(){}[]^\"~*?:\\/", byte)) {
            hg_append_text(&query, "%%5C");
        }
        if (isalnum(byte)) {
            hg_append_text(&query, "%c", byte);
        } else {
            hg_append_text(&query, "%%%02X", (unsigned)byte);
        }
    }
    return query;
}

static bool parse_point(const char *text, double center[2]) {
    if (!text || !hg_starts_with(text, "POINT") || !strchr(text, '(')) {
        return false;
    }
    const char *at = strchr(text, '(') + 1;
    for (int i = 0; i < 2; i++) {
        char *end = NULL;
        center[i] = strtod(at, &end);
        if (end == at || !(fabs(center[i]) < HG_MAX_COORDINATE)) {
            return false;
        }
        at = end;
    }
    return at[strspn(at, " ")] == ')';
}

bool hg_parse_place_reply(const char *reply, size_t size, hg_place *place, hg_error *error) {
    *place = (hg_place){0};
    json_object *json = hg_json_parse(reply, size, error);
    const json_object *matches =
        hg_json_member(hg_json_member(json, "response", json_type_object), "docs", json_type_array);
    bool ok = matches || (json && HG_FAIL(error, "it holds no list of matches"));
    if (matches && json_object_array_length(matches) > 0) {
        const json_object *best = json_object_array_get_idx(matches, 0);
        const char *name = hg_json_get_text(best, "weergavenaam");
        snprintf(place->name, sizeof place->name, "%s", name ? name : "a place without a name");
        place->is_found = parse_point(hg_json_get_text(best, "centroide_rd"), place->center);
        ok = place->is_found || HG_FAIL(error, "its best match has no position");
    }
    for (size_t i = 1; matches && i < json_object_array_length(matches); i++) {
        const char *name = hg_json_get_text(json_object_array_get_idx(matches, i), "weergavenaam");
        const size_t length = strlen(place->others);
        if (name) {
            snprintf(place->others + length, sizeof place->others - length, "%s'%s'",
                     length ? ", " : "", name);
        }
    }
    json_object_put(json);
    return ok;
}

static hg_reply_verdict take_reply(void *place, const hg_reply *reply, hg_error *error) {
    if (reply->status != HG_HTTP_OK) {
        hg_set_error(error, HG_EXIT_FAILED, "HTTP %d", reply->status);
        return HG_REPLY_REFUSED;
    }
    if (!hg_parse_place_reply(reply->body, reply->size, place, error)) {
        hg_prefix_error(error, "the reply makes no sense");
        return HG_REPLY_REFUSED;
    }
    return HG_REPLY_TAKEN;
}

bool hg_find_place(const char *text, double center[2], hg_error *error) {
    char *escaped = escape_query(text);
    char *query = hg_format("q=%s&rows=5&fl=type,weergavenaam,centroide_rd", escaped);
    hg_place place = {0};
    const bool ok = hg_fetch(&geocoder, (hg_request){.query = query}, take_reply, &place, error);
    free(query);
    free(escaped);
    if (!ok) {
        hg_prefix_error(error, "cannot look up '%s'", text);
        return false;
    }
    if (!place.is_found) {
        return HG_FAIL(error, "no match for the place '%s'; try a Dutch street and town", text);
    }
    hg_note("place: %s, at %.10g,%.10g", place.name, place.center[0], place.center[1]);
    if (!hg_names_place(text, place.name)) {
        hg_warn("'%s' is taken for '%s', which does not have all of its words%s%s", text,
                place.name, *place.others ? "; the other matches are " : "", place.others);
    }
    memcpy(center, place.center, sizeof place.center);
    return true;
}
