#include "prep/source/pack/allowance.h"

#include "common/base/limits.h"
#include "prep/source/pack/scratch.h"
#include "prep/source/pack/stream.h"

#include <math.h>

#define GIGABYTE 1e9

hg_allowance hg_allowance_for(const char *holder, bool is_remote) {
    const double by_size = (double)hg_stream_size(holder) * HG_MAX_UNPACKED_RATIO;
    return (hg_allowance){holder, is_remote, (uint64_t)fmax(by_size, HG_FREE_UNPACKED_BYTES)};
}

static bool holds(hg_allowance *allowance, bool is_within) {
    allowance->is_exceeded |= !is_within;
    return is_within;
}

bool hg_allow_bytes(hg_allowance *allowance, uint64_t count, hg_error *error) {
    if (!holds(allowance, count <= allowance->limit - allowance->bytes)) {
        return HG_FAIL(error,
                       "it unpacks to more than the limit of %d times its size, or %g GB if that "
                       "is more; if you trust it, unpack it first",
                       HG_MAX_UNPACKED_RATIO, HG_FREE_UNPACKED_BYTES / GIGABYTE);
    }
    allowance->bytes += count;
    return true;
}

bool hg_allow_member(hg_allowance *allowance, hg_error *error) {
    return holds(allowance, ++allowance->members <= HG_MAX_MEMBERS) ||
           HG_FAIL(error, "it holds more than the limit of %d files; unpack it first",
                   HG_MAX_MEMBERS);
}

bool hg_allow_depth(hg_allowance *allowance, int depth, hg_error *error) {
    return holds(allowance, depth <= HG_MAX_PACKING_DEPTH) ||
           HG_FAIL(error, "archives nest past the limit of %d deep; unpack it first",
                   HG_MAX_PACKING_DEPTH);
}

bool hg_append_unpacked(hg_allowance *allowance, const void *data, size_t size, hg_error *error) {
    const uint64_t offset = hg_scratch_reserve(size);
    return (holds(allowance, (double)(offset + size) <= HG_MAX_SCRATCH_BYTES) ||
            HG_FAIL(error, "the archives unpack to more than the limit of %g GB for one run",
                    HG_MAX_SCRATCH_BYTES / GIGABYTE)) &&
           holds(allowance, hg_scratch_write(data, size, offset, error));
}
