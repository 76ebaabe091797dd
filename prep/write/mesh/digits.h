// Numbers as text, for which printf would take longer than making the mesh. Each returns the end.
#pragma once

#include <stdint.h>

enum { HG_LONGEST_NUMBER = 24 };

char *hg_put_whole(char *at, uint64_t value);

/// To six decimals.
char *hg_put_coordinate(char *at, float value);
