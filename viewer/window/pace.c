#include "viewer/window/pace.h"

#include "common/base/numeric.h"

#include <math.h>

#define BUDGET_S (1.0 / 30)
#define AIM_S (0.9 * BUDGET_S)
#define STEPS 16.0 // few sizes, so that the picture does not shimmer between them
#define SMALLEST_SCALE 0.25

double hg_next_scale(double scale, double frame_s) {
    // Time follows the number of pixels.
    const double fitting = floor(STEPS * scale * sqrt(AIM_S / fmax(frame_s, 1e-6))) / STEPS;
    const double next = frame_s > BUDGET_S ? fitting : fmax(fitting, scale);
    return hg_clampd(next, SMALLEST_SCALE, 1);
}
