// libFuzzer's entry point. A target aborts where a parser accepts what it must not.
#pragma once

#include "tests/support/no_services.h"

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())
