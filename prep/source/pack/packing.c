#include "prep/source/pack/packing.h"

#include "common/base/memory.h"

#include <string.h>

#define SIGNATURE(offset, bytes, packing)                                                          \
    { (offset), (bytes), sizeof(bytes) - 1, (packing) }

hg_packing hg_packing_of(const hg_head *head) {
    static const struct {
        size_t offset;
        const char *bytes;
        size_t size;
        hg_packing packing;
    } signatures[] = {
        SIGNATURE(0, "PK\3\4", HG_ZIP),
        SIGNATURE(0, "PK\5\6", HG_ZIP),  // empty
        SIGNATURE(0, "PK\7\10", HG_ZIP), // meant to be split
        SIGNATURE(0, "7z\xBC\xAF\x27\x1C", HG_SEVEN_ZIP),
        SIGNATURE(0, "Rar!\x1A\7", HG_RAR),
        SIGNATURE(0, "\x1F\x8B\10", HG_GZIP),
        SIGNATURE(4, "1AY&SY", HG_COMPRESSED),           // bzip2
        SIGNATURE(0, "\3757zXZ\0", HG_COMPRESSED),       // xz
        SIGNATURE(0, "\x28\xB5\x2F\xFD", HG_COMPRESSED), // Zstandard
        SIGNATURE(257, "ustar\0", HG_TAR),
        SIGNATURE(257, "ustar  \0", HG_TAR),
    };
    for (size_t i = 0; i < HG_COUNT(signatures); i++) {
        const size_t offset = signatures[i].offset;
        if (offset + signatures[i].size <= head->size &&
            memcmp(head->bytes + offset, signatures[i].bytes, signatures[i].size) == 0) {
            return signatures[i].packing;
        }
    }
    return HG_NOT_PACKED;
}
