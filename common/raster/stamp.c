#include "common/raster/stamp.h"

#include <isa-l/crc64.h>
#include <string.h>

static _Thread_local hg_box reach = {HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

hg_stamp hg_stamp_bytes(hg_stamp stamp, const void *bytes, size_t size) {
    // A CRC is linear: without the product, stamps of stamps could cancel out.
    const uint64_t crc = crc64_ecma_refl(stamp, bytes, size) * UINT64_C(0x9E3779B97F4A7C15);
    return crc ^ crc >> 32;
}

hg_stamp hg_stamp_text(hg_stamp stamp, const char *text) {
    return hg_stamp_bytes(stamp, text ? text : "", text ? strlen(text) + 1 : 1);
}

void hg_extend_reach(hg_box box) {
    reach = hg_box_union(reach, box);
}

hg_box hg_swap_reach(hg_box box) {
    const hg_box old = reach;
    reach = box;
    return old;
}
