// The JSON of a source, with what it takes over from a built-in one, and with fields of the right
// names and types. provider.h gives them their meaning.
#pragma once

#include "common/base/json.h"

/// NULL when there is none of that name.
json_object *hg_built_in_description(const char *name);

/// Their names, between commas. The caller frees the text.
char *hg_list_built_in_descriptions(void);

/// From a user's file. NULL on failure.
json_object *hg_parse_description(const char *text, const char *path, hg_error *error);
