// json-c with our limits and our way of printing numbers.
#pragma once

#include "common/base/error.h"

#include <json-c/json_object.h>
#include <stddef.h>

/// Parses one JSON object, or gives NULL. Release it with json_object_put.
json_object *hg_json_parse(const char *text, size_t size, hg_error *error);

/// The member of that name and type, or NULL. `object` may be NULL.
json_object *hg_json_member(const json_object *object, const char *name, json_type type);
const char *hg_json_get_text(const json_object *object, const char *name);

/// False when the member is missing or not a finite number.
bool hg_json_get_number(const json_object *object, const char *name, double *number);
bool hg_json_get_numbers(const json_object *object, const char *name, int count, double *numbers);

/// Text that is not UTF-8 is mended, so that the JSON stays valid. NULL stays NULL.
json_object *hg_json_text(const char *text);
json_object *hg_json_number(double number);
json_object *hg_json_numbers(const double *numbers, int count);

typedef struct {
    const char *name;
    json_object *value; ///< taken over; NULL is left out
} hg_json_field;

/// Adds to `object`, or to a new one for NULL, and returns it. The fields end at a NULL name.
json_object *hg_json_add(json_object *object, const hg_json_field *fields);
#define HG_JSON_ADD(object, ...) hg_json_add((object), (const hg_json_field[]){__VA_ARGS__, {0}})
#define HG_JSON(...) HG_JSON_ADD(NULL, __VA_ARGS__)

/// Takes over the items, which end at NULL.
json_object *hg_json_list(json_object *const *items);
#define HG_JSON_LIST(...) hg_json_list((json_object *const[]){__VA_ARGS__, NULL})

void hg_json_set_number(json_object *object, const char *name, double number);

/// On one line. The object owns the text.
const char *hg_json_line(json_object *object);

/// A member a line, with a final newline. The caller frees the text.
char *hg_json_page(json_object *object);
