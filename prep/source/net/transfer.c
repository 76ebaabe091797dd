#include "prep/source/net/transfer.h"

#include "common/base/limits.h"
#include "common/base/progress.h"

#include <stdlib.h>

#define CELLS_PER_KM2 4e6
#define LEAST_COST_KM2 0.1 // a square takes some requests, however few cells it has
enum { CONNECTIONS = 3 };

double hg_square_cost_km2(double side_cells) {
    return fmax(round(side_cells) * round(side_cells) / CELLS_PER_KM2, LEAST_COST_KM2);
}

bool hg_refuse_download(const hg_provider *provider, double squares, double each_km2, int max_km2,
                        hg_error *error) {
    const double km2 = ceil(hg_round_digits(squares * each_km2, 12));
    const char *least = squares > HG_MAX_OUTPUTS ? "at least " : "";
    const bool is_plain = each_km2 == 1 && provider->protocol != HG_BY_WMS &&
                          provider->square * hg_provider_unit_m(provider) == 1000;
    char *need =
        is_plain ? hg_format("%s%.0f square kilometres, at about 14 MB each", least, km2)
                 : hg_format(
                       "%s%.0f squares of %s, which count as %.0f square kilometres of 0.5 m cells",
                       least, squares, provider->title, km2);
    if (km2 > HG_MAX_OUTPUTS) {
        hg_set_error(
            error, HG_EXIT_FAILED,
            "the area needs %s; the limit is %d, and --max-download lifts it to %d at most", need,
            max_km2, HG_MAX_OUTPUTS);
    } else if (squares > HG_MAX_OUTPUTS) {
        hg_set_error(error, HG_EXIT_FAILED, "the area needs %s; the limit is %d squares", need,
                     HG_MAX_OUTPUTS);
    } else {
        hg_set_error(error, HG_EXIT_FAILED,
                     "the area needs %s; the limit is %d, and --max-download %.0f lifts it", need,
                     max_km2, km2);
    }
    free(need);
    return false;
}

typedef struct {
    hg_step step;
    void *context;
} transfer;

static bool step_and_advance(void *context, int index, hg_error *error) {
    const transfer *t = context;
    const bool ok = t->step(t->context, index, error);
    hg_progress_advance(1);
    return ok;
}

bool hg_transfer(int count, hg_step step, void *context, hg_error *error) {
    const int threads = hg_thread_count();
    hg_set_thread_count(CONNECTIONS);
    hg_progress_start("downloading", count);
    const bool ok = hg_parallel_for(count, step_and_advance, &(transfer){step, context}, error);
    hg_progress_finish();
    hg_set_thread_count(threads);
    return ok;
}
