// How metres become samples in a file, and back.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { HG_GREY, HG_TERRAIN_RGB, HG_TERRARIUM, HG_FLOAT32 } hg_encoding;

/// By hg_encoding, ending with NULL.
extern const char *const hg_encoding_names[];

/// metres = offset_m + sample * step_m, for samples from 0 to max_sample.
typedef struct {
    double offset_m, step_m;
    uint32_t max_sample;
} hg_scale;

/// The scale of whole-number samples. In RGB a sample is 65536 R + 256 G + B, whatever the range.
hg_scale hg_scale_of(hg_encoding encoding, int bits, double min_m, double max_m);

static inline bool hg_is_packed_in_rgb(hg_encoding encoding) {
    return encoding == HG_TERRAIN_RGB || encoding == HG_TERRARIUM;
}

/// The nearest samples to heights clamped to the range. What is no height gives the low end.
void hg_quantize(const float *heights_m, int count, hg_scale scale, double min_m, double max_m,
                 int32_t *samples);
