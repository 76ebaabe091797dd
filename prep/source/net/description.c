#include "prep/source/net/description.h"

#include "common/base/embedded.h"
#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/source/net/safe_name.h"

#include <json-c/json.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

extern const hg_embedded_file hg_source_files[];

enum { MAX_TEXT_BYTES = 4000, MAX_ITEMS = 64 };
enum {
    TEXT = 1U << json_type_string,
    NUMBER = 1U << json_type_int | 1U << json_type_double,
    LIST = 1U << json_type_array
};

typedef struct {
    const char *name;
    unsigned types;
    bool is_of_layer;
} field;

static const field fields[] = {
    {"like", TEXT},
    {"title", TEXT},
    {"kind", TEXT},
    {"address", TEXT},
    {"variable", TEXT},
    {"cache", TEXT},
    {"credit", TEXT},
    {"caveat", TEXT},
    {"crs", TEXT | NUMBER},
    {"extent", LIST},
    {"square", NUMBER},
    {"origin", LIST},
    {"named_by", TEXT},
    {"unit", TEXT},
    {"nodata", NUMBER | TEXT},
    {"missing", TEXT},
    {"missing_status", NUMBER},
    {"layers", LIST},
    {"only", TEXT},
    {"version", TEXT, true},
    {"from_year", NUMBER, true},
    {"cell", NUMBER, true},
    {"surface", TEXT | LIST, true},
    {"terrain", TEXT | LIST, true},
    {"photo", TEXT, true},
};

static const field *find_field(const char *name) {
    for (size_t i = 0; i < HG_COUNT(fields); i++) {
        if (strcmp(fields[i].name, name) == 0) {
            return &fields[i];
        }
    }
    return NULL;
}

/// True too for what is no text.
static bool is_plain(json_object *value) {
    if (!json_object_is_type(value, json_type_string)) {
        return true;
    }
    const char *text = json_object_get_string(value);
    const int length = json_object_get_string_len(value);
    char *printable = hg_copy_text(text);
    hg_make_printable(printable);
    const bool ok = length > 0 && length <= MAX_TEXT_BYTES && strlen(text) == (size_t)length &&
                    strcmp(printable, text) == 0 && text[0] != ' ' && text[length - 1] != ' ';
    free(printable);
    return ok;
}

static bool check_value(const field *f, json_object *value, hg_error *error) {
    if (!(f->types >> json_object_get_type(value) & 1)) {
        const char *other = f->types & LIST ? "a list" : "a number";
        return HG_FAIL(error, "\"%s\" must be %s%s%s, not %.60s", f->name,
                       f->types & TEXT ? "text" : "",
                       f->types & TEXT && f->types != TEXT ? " or " : "",
                       f->types != TEXT ? other : "", hg_json_line(value));
    }
    const bool is_list = json_object_is_type(value, json_type_array);
    const size_t count = is_list ? json_object_array_length(value) : 1;
    if (count == 0 || count > MAX_ITEMS) {
        return HG_FAIL(error, "\"%s\" must hold from 1 to %d items", f->name, MAX_ITEMS);
    }
    for (size_t i = 0; i < count; i++) {
        if (!is_plain(is_list ? json_object_array_get_idx(value, i) : value)) {
            return HG_FAIL(error,
                           "\"%s\" must be one line of 1 to %d bytes, without spaces around it",
                           f->name, MAX_TEXT_BYTES);
        }
    }
    return true;
}

static bool refuse_unknown(const char *name, bool is_layer, hg_error *error) {
    char *known = NULL;
    for (size_t i = 0; i < HG_COUNT(fields); i++) {
        if (!is_layer || fields[i].is_of_layer) {
            hg_append_text(&known, "%s, ", fields[i].name);
        }
    }
    hg_set_error(error, HG_EXIT_FAILED, "\"%.60s\" is no field of a %s; there are %sand comment",
                 name, is_layer ? "layer" : "source", known);
    free(known);
    return false;
}

static bool check_fields(json_object *object, bool is_layer, hg_error *error) {
    const bool has_layers = hg_json_member(object, "layers", json_type_array) != NULL;
    json_object_object_foreach(object, name, value) {
        const field *f = find_field(name);
        if (strcmp(name, "comment") == 0) {
            continue;
        }
        if (!f || (is_layer && !f->is_of_layer)) {
            return refuse_unknown(name, is_layer, error);
        }
        if (value && has_layers && f->is_of_layer) {
            return HG_FAIL(error, "beside \"layers\", \"%s\" belongs in each of those", name);
        }
        if (value && !check_value(f, value, error)) {
            return false;
        }
    }
    return true;
}

static bool check_all_fields(json_object *json, hg_error *error) {
    bool ok = check_fields(json, false, error);
    const json_object *layers = hg_json_member(json, "layers", json_type_array);
    for (size_t i = 0; ok && layers && i < json_object_array_length(layers); i++) {
        json_object *layer = json_object_array_get_idx(layers, i);
        ok = json_object_is_type(layer, json_type_object) ? check_fields(layer, true, error)
                                                          : HG_FAIL(error, "not a JSON object");
        if (!ok) {
            hg_prefix_error(error, "layer %zu", i + 1);
        }
    }
    return ok;
}

static int stem_length(const char *file_name) {
    return (int)(strlen(file_name) - (hg_ends_with(file_name, ".json") ? strlen(".json") : 0));
}

char *hg_list_built_in_descriptions(void) {
    char *list = NULL;
    for (const hg_embedded_file *file = hg_source_files; file->name; file++) {
        hg_append_text(&list, "%s%.*s", list ? ", " : "", stem_length(file->name), file->name);
    }
    return list;
}

/// Adds the fields of the source that it is like, where it has none of its own.
// NOLINTNEXTLINE(misc-no-recursion): only built-in sources are followed
static bool inherit(json_object *json, hg_error *error) {
    const char *like = hg_json_get_text(json, "like");
    json_object *base = like ? hg_built_in_description(like) : NULL;
    if (like && !base) {
        char *list = hg_list_built_in_descriptions();
        hg_set_error(error, HG_EXIT_FAILED, "\"like\" must be one of %s", list);
        free(list);
        return false;
    }
    if (base) {
        json_object_object_foreach(base, name, value) {
            if (!json_object_object_get_ex(json, name, NULL)) {
                json_object_object_add(json, name, json_object_get(value));
            }
        }
    }
    json_object_put(base);
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion)
json_object *hg_built_in_description(const char *name) {
    char *wanted = hg_format("%s.json", name);
    const hg_embedded_file *file = hg_source_files;
    while (file->name && strcasecmp(file->name, wanted) != 0) {
        file++;
    }
    free(wanted);
    hg_error unused;
    json_object *json = file->name ? hg_json_parse(file->text, strlen(file->text), &unused) : NULL;
    inherit(json, &unused);
    return json;
}

/// Whatever the file says may shape what is kept, so each wording has a folder of its own.
static void set_own_cache(json_object *json, const char *path) {
    json_object_object_del(json, "comment");
    const char *base = hg_base_name(path);
    char *stem = hg_format("%.*s", stem_length(base), base);
    char *safe = hg_safe_name(stem);
    char *prefix = hg_format("%s-%s/", safe, hg_letters_for(hg_json_line(json)).text);
    json_object_object_add(json, "cache", hg_json_text(prefix));
    free(prefix);
    free(safe);
    free(stem);
}

json_object *hg_parse_description(const char *text, const char *path, hg_error *error) {
    json_object *json = hg_json_parse(text, strlen(text), error);
    if (!json) {
        return NULL;
    }
    // A variable replaces a built-in address only.
    json_object_object_del(json, "variable");
    if (json_object_object_get_ex(json, "address", NULL)) {
        json_object_object_add(json, "variable", NULL);
    }
    if (!inherit(json, error) || !check_all_fields(json, error)) {
        json_object_put(json);
        return NULL;
    }
    set_own_cache(json, path);
    return json;
}
