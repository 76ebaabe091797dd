// The names of a source's files, such as "dsm_{x:06}_{y}.tif", with a square's corner filled in.
#pragma once

#include "common/base/error.h"

/// Fails on a field that is not known, and unless both axes have one.
bool hg_check_pattern(const char *pattern, hg_error *error);

/// For a pattern that passed the check. The caller frees the name.
char *hg_fill_pattern(const char *pattern, double x, double y);
