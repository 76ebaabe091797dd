// Tells a finished output from one that is missing, damaged or made with other options.
#pragma once

#include "prep/cli/metadata.h"

#include <stdio.h>

/// The sidecar of the target as a new JSON object when all its files are whole, else NULL.
json_object *hg_find_finished(const hg_run *run, const hg_target *target);

/// Adds the checksum of a file that, unlike a PNG, has none of its own.
bool hg_add_file_checksum(FILE *stream, json_object *sidecar);
