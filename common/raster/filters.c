#include "common/raster/filters.h"

#include "common/base/numeric.h"

#include <string.h>

HG_VECTORIZED void hg_negate_most(float *restrict values, size_t count, size_t width,
                                  float *restrict scratch) {
    memcpy(scratch, values, count * sizeof *values);
    for (size_t i = 1; i < count - 1; i++) {
        scratch[i] = hg_maxf(hg_maxf(values[i - 1], values[i + 1]), values[i]);
    }
    for (size_t i = width; i < count - width; i++) {
        values[i] = -hg_maxf(hg_maxf(scratch[i - width], scratch[i + width]), scratch[i]);
    }
}

HG_VECTORIZED void hg_blur(float *restrict values, size_t count, size_t width, size_t reach,
                           float *restrict scratch) {
    for (int pass = 0; pass < 4; pass++) {
        const size_t step = pass % 2 ? width : 1;
        const size_t inner = count - 2 * reach * step;
        memset(scratch, 0, inner * sizeof *scratch);
        for (size_t j = 0; j <= 2 * reach; j++) {
            for (size_t i = 0; i < inner; i++) {
                scratch[i] += values[i + j * step];
            }
        }
        for (size_t i = 0; i < inner; i++) {
            values[i + reach * step] = scratch[i] / (float)(2 * reach + 1);
        }
    }
}
