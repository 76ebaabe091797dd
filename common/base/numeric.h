// Small numeric helpers. The float ones compile to one instruction, unlike fminf and fmaxf.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define HG_PI 3.14159265358979323846

/// Compiles a hot loop once for each instruction set; the loader picks the best for this CPU.
/// The build turns fused multiply-add off, so all of them give the same bits.
#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(__clang__)
#define HG_VECTORIZED
#elif __GNUC__ < 12 // which cannot pick by level
#define HG_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define HG_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#endif

static inline int hg_min(int a, int b) {
    return a < b ? a : b;
}

static inline int hg_max(int a, int b) {
    return a > b ? a : b;
}

static inline int hg_clamp(int value, int low, int high) {
    return hg_min(hg_max(value, low), high);
}

/// Gives `b` when `a` is NaN, as does hg_maxf.
static inline float hg_minf(float a, float b) {
    return a < b ? a : b;
}

static inline float hg_maxf(float a, float b) {
    return a > b ? a : b;
}

static inline float hg_clampf(float value, float low, float high) {
    return hg_minf(hg_maxf(value, low), high);
}

static inline double hg_clampd(double value, double low, double high) {
    return value > low ? (value < high ? value : high) : low;
}

/// For qsort.
static inline int hg_compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static inline float hg_mixf(float from, float to, float share) {
    return from + (to - from) * share;
}

/// Eases from 0 at `low` to 1 at `high`.
static inline float hg_smoothstep(float low, float high, float value) {
    const float t = hg_clampf((value - low) / (high - low), 0, 1);
    return t * t * (3 - 2 * t);
}

/// Rounds toward minus infinity; `divisor` is positive.
static inline int hg_floor_div(int value, int divisor) {
    return value / divisor - (value % divisor < 0);
}

static inline int hg_ceil_div(int value, int divisor) {
    return -hg_floor_div(-value, divisor);
}

/// The place of a cell in rows of `stride`. With x = 0 it is the size of `y` rows.
static inline size_t hg_at(int x, int y, int stride) {
    return (size_t)y * (size_t)stride + (size_t)x;
}

/// Eight bytes that are 0 or 1 as bits, the first as the lowest.
static inline unsigned hg_bits_of(const uint8_t flags[8]) {
    uint64_t word = 0;
    memcpy(&word, flags, sizeof word);
    word = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
    return (unsigned)(word * UINT64_C(0x0102040810204080) >> 56);
}

static inline double hg_radians(double angle_deg) {
    return angle_deg * (HG_PI / 180);
}

static inline double hg_degrees(double angle_rad) {
    return angle_rad * (180 / HG_PI);
}
