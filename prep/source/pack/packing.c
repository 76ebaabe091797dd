#include "prep/source/pack/packing.h"

#include "common/base/memory.h"

#include <string.h>

#define BYTES(text) (text), sizeof(text) - 1

hg_packing hg_packing_of(const hg_head *head) {
    static const struct {
        size_t offset;
        const char *bytes;
        size_t size;
        hg_packing packing;
    } signatures[] = {
        {0, BYTES("PK\3\4"), HG_ZIP},
        {0, BYTES("PK\5\6"), HG_ZIP},  // empty
        {0, BYTES("PK\7\10"), HG_ZIP}, // meant to be split
        {0, BYTES("7z\xBC\xAF\x27\x1C"), HG_SEVEN_ZIP},
        {0, BYTES("Rar!\x1A\7"), HG_RAR},
        {0, BYTES("\x1F\x8B\10"), HG_GZIP},
        {4, BYTES("1AY&SY"), HG_COMPRESSED},           // bzip2
        {0, BYTES("\3757zXZ\0"), HG_COMPRESSED},       // xz
        {0, BYTES("\x28\xB5\x2F\xFD"), HG_COMPRESSED}, // Zstandard
        {257, BYTES("ustar\0"), HG_TAR},
        {257, BYTES("ustar  \0"), HG_TAR},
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
