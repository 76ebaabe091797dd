#include "viewer/terrain/traits.h"

#include "common/base/memory.h"

#include <stdlib.h>

#define HALF_FACING_RISE 8.0F // a slope at which a wall's direction has half its weight
#define LOW_SPIKE_M 0.1F
#define HIGH_SPIKE_M 0.6F
#define STEP_WEIGHT 0.31F
#define FOLIAGE_GAIN 0.7F
#define NEAREST_HORIZON_CELLS 2.5
#define HORIZON_OCTAVES 2.3
#define FAR_HORIZON_FACTOR 4.5

enum {
    PERIOD = 4, ///< of the pattern of horizons, in texels; a mean over it evens out the noise
    ROUGH_SIDE = HG_TRAITS_SIDE + PERIOD,
    FIRST_CELL = -HG_APRON - 2,
    WAYS = 4,
    CHANNELS = 4,
    FOLIAGE_FROM = 132, ///< as in shaders/surface.glsl
};

typedef float rough_row[CHANNELS][ROUGH_SIDE];

/// Each of 4 x 4 texels looks for the horizon in other directions, and at other distances.
typedef struct {
    ptrdiff_t near[WAYS], far[WAYS];
    float near_slope, far_slope; ///< of a rise by one sample
} horizon;

typedef struct {
    float rise[2]; ///< the slope of a step by one sample, over eight cells
    float sample_m;
    float foliage_gain;
    horizon horizons[PERIOD][PERIOD];
} scales;

static ptrdiff_t offset_of(double angle, double cells) {
    return hg_window_at((int)floor(0.5 + cells * cos(angle)), (int)floor(0.5 + cells * sin(angle)));
}

static horizon horizon_of(int column, int row, int level, double slope) {
    // The distances are the same metres at each level, as far as its cells allow.
    const double cells = NEAREST_HORIZON_CELLS *
                         exp2(HORIZON_OCTAVES * fmod(0.25 * row + 0.618 * column, 1) - level);
    const double near = fmax(cells, 1);
    const double far = fmax(FAR_HORIZON_FACTOR * cells, 1);
    horizon h = {.near_slope = (float)(slope / near), .far_slope = (float)(slope / far)};
    for (int way = 0; way < WAYS; way++) {
        const double angle = HG_PI / 2 * (way + (column + PERIOD * row + 0.5) / (PERIOD * PERIOD));
        h.near[way] = offset_of(angle, near);
        h.far[way] = offset_of(angle, far);
    }
    return h;
}

static scales scales_of(const hg_plane_input *input) {
    const hg_plane_settings *settings = &input->settings;
    const int level = input->own->tile.level;
    const double sample_m = settings->range_m / UINT16_MAX;
    const double drawn_m = sample_m * settings->exaggeration / (1 << level);
    scales s = {{(float)(drawn_m / (8 * settings->cell_m[0])),
                 (float)(drawn_m / (8 * settings->cell_m[1]))},
                (float)sample_m,
                level == 0 ? FOLIAGE_GAIN : 0};
    for (int i = 0; i < PERIOD * PERIOD; i++) {
        s.horizons[i / PERIOD][i % PERIOD] =
            horizon_of(i % PERIOD, i / PERIOD, level, drawn_m / settings->cell_m[0]);
    }
    return s;
}

static inline float eased(float rise_m) {
    const float t = hg_clampf((rise_m - LOW_SPIKE_M) * (1 / (HIGH_SPIKE_M - LOW_SPIKE_M)), 0, 1);
    return t * t * (3 - 2 * t);
}

/// Lidar falls through a crown here and there, which leaves spikes and pits. A wall is one step.
static inline float leafiness(float ahead_m, float behind_m) {
    return eased(hg_maxf(hg_minf(ahead_m, behind_m), -hg_maxf(ahead_m, behind_m))) -
           STEP_WEIGHT * eased(hg_maxf(fabsf(ahead_m), fabsf(behind_m)));
}

HG_VECTORIZED static void find_shapes(const uint16_t *restrict samples, const scales *restrict s,
                                      rough_row row) {
    float cells[3][3][ROUGH_SIDE]; // by row and column around each texel's cell
    for (int i = 0; i < 9; i++) {
        const uint16_t *from = samples + hg_window_at(i % 3 - 1, i / 3 - 1);
        for (size_t x = 0; x < ROUGH_SIDE; x++) {
            cells[i / 3][i % 3][x] = from[2 * x];
        }
    }
    const float m = s->sample_m;
    for (int x = 0; x < ROUGH_SIDE; x++) {
        const float here = cells[1][1][x];
        const float falling = cells[2][2][x] - cells[0][0][x];
        const float rising = cells[0][2][x] - cells[2][0][x];
        const float east = s->rise[0] * (2 * (cells[1][2][x] - cells[1][0][x]) + falling + rising);
        const float south = s->rise[1] * (2 * (cells[2][1][x] - cells[0][1][x]) + falling - rising);
        const float weight = -0.5F / (sqrtf(east * east + south * south) + HALF_FACING_RISE);
        row[0][x] = 0.5F + weight * east;
        row[1][x] = 0.5F + weight * south;
        row[3][x] =
            0.5F + s->foliage_gain / 4 *
                       (leafiness(m * (cells[1][2][x] - here), m * (cells[1][0][x] - here)) +
                        leafiness(m * (cells[2][1][x] - here), m * (cells[0][1][x] - here)) +
                        leafiness(m * (cells[2][2][x] - here), m * (cells[0][0][x] - here)) +
                        leafiness(m * (cells[0][2][x] - here), m * (cells[2][0][x] - here)));
    }
}

HG_VECTORIZED static void find_open_sky(const uint16_t *restrict samples,
                                        const horizon horizons[PERIOD], float *restrict open) {
    enum { EACH = ROUGH_SIDE / PERIOD };
    float slopes[WAYS][PERIOD][EACH];
    for (int i = 0; i < WAYS * PERIOD; i++) {
        const horizon h = horizons[(i + PERIOD - 1) % PERIOD]; // the first texel is number -1
        const uint16_t *here = samples + hg_window_at(2 * (i % PERIOD), 0);
        const uint16_t *near = here + h.near[i / PERIOD];
        const uint16_t *far = here + h.far[i / PERIOD];
        for (size_t x = 0; x < EACH; x++) {
            const size_t at = x * 2 * PERIOD;
            slopes[i / PERIOD][i % PERIOD][x] = hg_maxf(h.near_slope * (float)(near[at] - here[at]),
                                                        h.far_slope * (float)(far[at] - here[at]));
        }
    }
    for (int x = 0; x < EACH; x++) {
        for (int phase = 0; phase < PERIOD; phase++) {
            float hidden = 0;
            for (int way = 0; way < WAYS; way++) {
                const float slope = hg_maxf(slopes[way][phase][x], 0);
                hidden += slope / sqrtf(1 + slope * slope);
            }
            open[x * PERIOD + phase] = 1 - hidden / WAYS;
        }
    }
}

HG_VECTORIZED static void soften(rough_row rows[PERIOD], uint8_t *restrict texels) {
    rough_row sums;
    for (int channel = 0; channel < CHANNELS; channel++) {
        for (int x = 0; x < ROUGH_SIDE; x++) {
            sums[channel][x] = (rows[0][channel][x] + rows[1][channel][x]) +
                               (rows[2][channel][x] + rows[3][channel][x]);
        }
    }
    for (int x = 0; x < HG_TRAITS_SIDE; x++) {
        for (int channel = 0; channel < CHANNELS; channel++) {
            const float *sum = &sums[channel][x];
            const float mean = ((sum[0] + sum[1]) + (sum[2] + sum[3])) / (PERIOD * PERIOD);
            texels[x * CHANNELS + channel] = (uint8_t)(int)(0.5F + UINT8_MAX * mean);
        }
    }
}

void hg_make_traits(const hg_plane_input *input, void *texels) {
    const scales s = scales_of(input);
    rough_row rows[PERIOD];
    for (int y = 0; y < HG_TRAITS_SIDE + PERIOD - 1; y++) {
        const uint16_t *samples =
            hg_drawn_samples(input) + hg_window_at(FIRST_CELL, FIRST_CELL + 2 * y);
        find_shapes(samples, &s, rows[y % PERIOD]);
        find_open_sky(samples, s.horizons[(y + PERIOD - 1) % PERIOD], rows[y % PERIOD][2]);
        if (y >= PERIOD - 1) {
            soften(rows, (uint8_t *)texels + hg_at(0, y - PERIOD + 1, CHANNELS * HG_TRAITS_SIDE));
        }
    }
}

void hg_guess_trees(const hg_plane_input *input, uint8_t *classes) {
    uint8_t(*traits)[CHANNELS] = hg_alloc(hg_at(0, HG_TRAITS_SIDE, HG_TRAITS_SIDE), CHANNELS);
    hg_make_traits(input, traits);
    const hg_rect rect = input->own->rect;
    for (int y = 0; y < rect.height; y++) {
        for (int x = 0; x < rect.width; x++) {
            const size_t texel = hg_at((x + HG_APRON) / 2, (y + HG_APRON) / 2, HG_TRAITS_SIDE);
            if (input->kinds[hg_window_at(x, y)] == HG_CLASS_NONE &&
                traits[texel][3] >= FOLIAGE_FROM) {
                classes[hg_at(x, y, rect.width)] = HG_CLASS_TREE;
            }
        }
    }
    free(traits);
}
