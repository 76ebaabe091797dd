// A spline in tension (Smith and Wessel 1990), solved from coarse to fine: each level starts from
// the one above it and takes a fixed number of accelerated sweeps. A coarse cell remembers where
// its measurements lie, so a plane comes back as that plane.
#pragma once

#include <stdbool.h>

/// A square of heights with holes, at one level of a pyramid.
typedef struct {
    int size;
    float *heights_m;
    /// From a cell's centre to the centre of its measurements, in cells. NULL at the finest level.
    float *offset_x, *offset_y;
} hg_level;

/// One allocation, which free(level.heights_m) releases.
hg_level hg_level_create(int size);

/// Averages 2 x 2 cells into `coarse`. A cell is a hole only when all four are.
void hg_level_coarsen(const hg_level *fine, const hg_level *coarse);

typedef struct {
    int sweeps;
    float tension;     ///< 0 bends like a steel plate, 1 sags like a membrane
    bool tames_spikes; ///< a lone pit or bump does not reach far into a hole
    int inset;         ///< this many cells along the edge keep their first guess; at least 2
} hg_relaxation;

/// Improves `solution_m`, which has the level's size and no holes, to pass through the level.
void hg_spline_relax(const hg_level *level, hg_relaxation how, float *solution_m);

/// Solves `finest` from a solution `steps` levels above it. `how[0]` is for the finest level.
void hg_spline_refine(const hg_level *finest, const hg_relaxation *how, int steps,
                      const float *coarse_m, float *solution_m);
