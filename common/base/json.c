#include "common/base/json.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <json-c/json.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

json_object *hg_json_parse(const char *text, size_t size, hg_error *error) {
    if (size > HG_MAX_SIDECAR_BYTES) {
        hg_set_error(error, HG_EXIT_FAILED, "larger than the limit of %d MB",
                     HG_MAX_SIDECAR_BYTES >> 20);
        return NULL;
    }
    json_tokener *tokener = json_tokener_new_ex(HG_MAX_JSON_DEPTH);
    if (!tokener) {
        hg_out_of_memory();
    }
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT);
    // json-c 0.18 refuses all but ASCII when it is strict, so only the grammar is checked that way.
    unsigned char *ascii = hg_alloc(size + 1, 1);
    for (size_t i = 0; i < size; i++) {
        ascii[i] = (unsigned char)text[i] > INT8_MAX ? '?' : (unsigned char)text[i];
    }
    json_object *object = json_tokener_parse_ex(tokener, (const char *)ascii, (int)size);
    if (object && memcmp(ascii, text, size) != 0) {
        json_object_put(object);
        json_tokener_reset(tokener);
        json_tokener_set_flags(tokener, 0);
        object = json_tokener_parse_ex(tokener, text, (int)size);
    }
    free(ascii);
    const enum json_tokener_error failure = json_tokener_get_error(tokener);
    if (failure != json_tokener_success) {
        hg_set_error(error, HG_EXIT_FAILED, "not valid JSON: %s at byte %zu",
                     failure == json_tokener_continue ? "it ends early"
                                                      : json_tokener_error_desc(failure),
                     json_tokener_get_parse_end(tokener));
    } else if (!json_object_is_type(object, json_type_object)) {
        hg_set_error(error, HG_EXIT_FAILED, "not a JSON object");
        json_object_put(object);
        object = NULL;
    }
    json_tokener_free(tokener);
    return object;
}

static json_object *any_member(const json_object *object, const char *name) {
    json_object *member = NULL;
    json_object_object_get_ex(object, name, &member);
    return member;
}

json_object *hg_json_member(const json_object *object, const char *name, json_type type) {
    json_object *member = any_member(object, name);
    return json_object_is_type(member, type) ? member : NULL;
}

const char *hg_json_get_text(const json_object *object, const char *name) {
    return json_object_get_string(hg_json_member(object, name, json_type_string));
}

static bool read_number(const json_object *value, double *number) {
    *number = json_object_get_double(value);
    return (json_object_is_type(value, json_type_double) ||
            json_object_is_type(value, json_type_int)) &&
           isfinite(*number);
}

bool hg_json_get_number(const json_object *object, const char *name, double *number) {
    return read_number(any_member(object, name), number);
}

bool hg_json_get_numbers(const json_object *object, const char *name, int count, double *numbers) {
    const json_object *array = hg_json_member(object, name, json_type_array);
    bool ok = array && json_object_array_length(array) == (size_t)count;
    for (int i = 0; ok && i < count; i++) {
        ok = read_number(json_object_array_get_idx(array, (size_t)i), &numbers[i]);
    }
    return ok;
}

json_object *hg_json_text(const char *text) {
    if (!text) {
        return NULL;
    }
    char *mended = hg_copy_text(text);
    if (!hg_is_utf8(mended)) {
        hg_make_printable(mended);
    }
    json_object *value = json_object_new_string(mended);
    free(mended);
    return value;
}

json_object *hg_json_number(double number) {
    return json_object_new_double_s(number, hg_number(number).text);
}

json_object *hg_json_numbers(const double *numbers, int count) {
    json_object *array = json_object_new_array();
    for (int i = 0; i < count; i++) {
        json_object_array_add(array, hg_json_number(numbers[i]));
    }
    return array;
}

json_object *hg_json_add(json_object *object, const hg_json_field *fields) {
    object = object ? object : json_object_new_object();
    for (; fields->name; fields++) {
        if (fields->value) {
            json_object_object_add(object, fields->name, fields->value);
        }
    }
    return object;
}

json_object *hg_json_list(json_object *const *items) {
    json_object *array = json_object_new_array();
    for (; *items; items++) {
        json_object_array_add(array, *items);
    }
    return array;
}

void hg_json_set_number(json_object *object, const char *name, double number) {
    json_object_object_add(object, name, hg_json_number(number));
}

const char *hg_json_line(json_object *object) {
    return json_object_to_json_string_ext(object,
                                          JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE);
}

char *hg_json_page(json_object *object) {
    char *page = hg_format("{");
    const char *separator = "";
    const struct json_object_iterator end = json_object_iter_end(object);
    for (struct json_object_iterator member = json_object_iter_begin(object);
         !json_object_iter_equal(&member, &end); json_object_iter_next(&member)) {
        json_object *name = hg_json_text(json_object_iter_peek_name(&member));
        hg_append_text(&page, "%s\n  %s: %s", separator, hg_json_line(name),
                       hg_json_line(json_object_iter_peek_value(&member)));
        json_object_put(name);
        separator = ",";
    }
    hg_append_text(&page, "\n}\n");
    return page;
}
