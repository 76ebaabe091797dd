#include "common/format/deflate.h"

#include "common/base/memory.h"

#include <isa-l/igzip_lib.h>
#include <stdlib.h>

enum { TRIAL_BYTES = 1 << 15 };

/// Like hg_deflate_runs, but with any matches. 0 on failure.
static size_t deflate_matches(uint8_t *bytes, size_t size, bool is_last, uint8_t *out) {
    struct isal_zstream *stream = hg_alloc_zero(1, sizeof *stream);
    isal_deflate_init(stream);
    stream->level = 1;
    stream->level_buf_size = ISAL_DEF_LVL1_DEFAULT;
    stream->level_buf = hg_alloc_zero(stream->level_buf_size, 1);
    stream->next_in = bytes;
    stream->next_out = out;
    stream->avail_out = (uint32_t)hg_deflate_room(size);
    // The first byte goes alone. Without any history, ISA-L's fast loop hashes the address of the
    // stream, and one run in a thousand gives other bytes.
    stream->avail_in = 1;
    stream->flush = SYNC_FLUSH;
    bool ok = isal_deflate(stream) == COMP_OK;
    stream->avail_in = (uint32_t)size - 1;
    stream->flush = is_last ? NO_FLUSH : SYNC_FLUSH;
    stream->end_of_stream = is_last;
    ok = ok && isal_deflate(stream) == COMP_OK && stream->avail_out > 0;
    const size_t written = ok ? stream->total_out : 0;
    free(stream->level_buf);
    free(stream);
    return written;
}

/// Runs suit scans, and matches suit smooth or rounded heights, so both are tried on a part.
size_t hg_deflate(uint8_t *bytes, size_t size, bool is_last, uint8_t *out) {
    const size_t tried = size < TRIAL_BYTES ? size : TRIAL_BYTES;
    uint8_t *middle = bytes + (size - tried) / 2;
    const size_t by_matches = deflate_matches(middle, tried, false, out);
    return hg_deflate_runs(middle, tried, false, out) < by_matches
               ? hg_deflate_runs(bytes, size, is_last, out)
               : deflate_matches(bytes, size, is_last, out);
}
