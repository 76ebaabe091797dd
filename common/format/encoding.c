#include "common/format/encoding.h"

#include "common/raster/cells.h"

const char *const hg_encoding_names[] = {"grey", "terrain-rgb", "terrarium", "float32", NULL};

hg_scale hg_scale_of(hg_encoding encoding, int bits, double min_m, double max_m) {
    if (encoding == HG_TERRAIN_RGB) {
        return (hg_scale){-10000, 0.1, 0xFFFFFF};
    }
    if (encoding == HG_TERRARIUM) {
        return (hg_scale){-32768, 1.0 / 256, 0xFFFFFF};
    }
    const uint32_t max_sample = (uint32_t)((UINT64_C(1) << bits) - 1);
    return (hg_scale){min_m, (max_m - min_m) / max_sample, max_sample};
}

HG_VECTORIZED void hg_quantize(const float *heights_m, int count, hg_scale scale, double min_m,
                               double max_m, int32_t *samples) {
    const double per_metre = scale.step_m > 0 ? 1 / scale.step_m : 0;
    const double lowest = hg_clampd((min_m - scale.offset_m) * per_metre, 0, scale.max_sample);
    const double highest = hg_clampd((max_m - scale.offset_m) * per_metre, 0, scale.max_sample);
    for (int i = 0; i < count; i++) {
        double sample = ((double)heights_m[i] - scale.offset_m) * per_metre;
        sample = ((sample > lowest) & (heights_m[i] != HG_NO_INPUT)) ? sample : lowest;
        sample = sample < highest ? sample : highest;
        samples[i] = (int32_t)(sample + 0.5); // NOLINT(bugprone-incorrect-roundings): not negative
    }
}
