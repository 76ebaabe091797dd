// What all downloads share: the limit, the number of connections and the progress bar.
#pragma once

#include "common/base/parallel.h"
#include "prep/source/net/provider.h"

/// --max-download counts square kilometres of AHN's finest cells. This is what a square of that
/// many cells a side counts for.
double hg_square_cost_km2(double side_cells);

/// For so many `squares`, of `each_km2`.
bool hg_refuse_download(const hg_provider *provider, double squares, double each_km2, int max_km2,
                        hg_error *error);

/// Like hg_parallel_for, with as many threads as there may be connections. Each step advances the
/// bar.
bool hg_transfer(int count, hg_step step, void *context, hg_error *error);
