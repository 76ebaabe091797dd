// --inspect: what prep makes of the input, before any work.
#pragma once

#include "prep/cli/targets.h"

/// Prints each file and the map. After a `failure`, which may be NULL, there is no map; the files
/// are still shown as far as they were understood.
void hg_print_inspection(const hg_job *job, const hg_target_list *targets, const char *failure);
