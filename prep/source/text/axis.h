// Finds the evenly spaced lines on which the x or the y of points lie, whatever their order.
#pragma once

#include <stdbool.h>
#include <stddef.h>

/// The distinct coordinates so far. All zero is empty.
typedef struct {
    double *slots; ///< a hash table, with NaN for a free slot
    size_t capacity, count;
} hg_coordinates;

/// False when there are more than any grid has.
bool hg_add_coordinate(hg_coordinates *set, double value);
void hg_coordinates_free(hg_coordinates *set);

typedef struct {
    double first, last; ///< the lowest and the highest line
    double step;        ///< 0 for a single line
    int count;
    int used; ///< lines with a point on them
} hg_axis;

/// False when they lie on no such lines. Lines may be empty, and coordinates rounded.
bool hg_fit_axis(const hg_coordinates *set, hg_axis *axis);
