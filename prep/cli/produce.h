// Makes one output with its companions: store -> check -> describe -> write.
#pragma once

#include "prep/cli/pipeline.h"

/// Release the product whether or not this succeeds.
bool hg_produce(const hg_run *run, const hg_target *target, hg_product *product, hg_error *error);
