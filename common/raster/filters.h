// Filters on `count` values in rows of `width`. They run on from one row into the next, so the
// caller keeps a margin. `scratch` is as large as `values`.
#pragma once

#include <stddef.h>

/// The most over 3 x 3 cells, negated, so that twice gives a closing.
void hg_negate_most(float *values, size_t count, size_t width, float *scratch);

/// The mean under a tent. It is right from twice the reach inward.
void hg_blur(float *values, size_t count, size_t width, size_t reach, float *scratch);
