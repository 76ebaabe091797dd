// From a file's numbers to metres, with NaN for every kind of hole. Says once what it guessed.
#pragma once

#include "prep/source/source.h"

/// Gives the file's own numbers in a rectangle of its cells.
typedef bool (*hg_number_reader)(void *context, hg_rect rect, float *values);

/// `rect` is one of the source's tiles. The result depends on the file alone.
bool hg_read_metres(hg_source *source, hg_number_reader read, void *context, hg_rect rect,
                    float *heights_m);
