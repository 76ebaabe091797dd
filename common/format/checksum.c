#include "common/format/checksum.h"

#include "common/base/files.h"

#include <isa-l/crc.h>
#include <png.h>
#include <string.h>

enum { BUFFER_BYTES = 1 << 16 };

/// Goes on for `limit` bytes or to the end, and says how far that was.
static uint64_t extend_crc(FILE *stream, uint64_t limit, uint32_t *crc) {
    uint8_t buffer[BUFFER_BYTES];
    uint64_t done = 0;
    for (size_t size = 1; size > 0 && done < limit; done += size) {
        size = fread(buffer, 1, limit - done < BUFFER_BYTES ? limit - done : BUFFER_BYTES, stream);
        *crc = crc32_gzip_refl(*crc, buffer, size);
    }
    return done;
}

bool hg_find_checksum(FILE *stream, hg_checksum *checksum) {
    const bool ok = fflush(stream) == 0 && fseeko(stream, 0, SEEK_SET) == 0;
    checksum->crc32 = 0;
    checksum->bytes = extend_crc(stream, UINT64_MAX, &checksum->crc32);
    return ok && !ferror(stream);
}

bool hg_has_checksum(const char *path, hg_checksum checksum) {
    hg_error ignored;
    FILE *stream = hg_open_file(path, &ignored);
    hg_checksum found;
    const bool ok = stream && hg_find_checksum(stream, &found) && found.bytes == checksum.bytes &&
                    found.crc32 == checksum.crc32;
    if (stream) {
        fclose(stream);
    }
    return ok;
}

/// Those of one type, or with NULL all.
static bool are_chunks_whole(const char *path, const char *type) {
    hg_error ignored;
    FILE *stream = hg_open_file(path, &ignored);
    uint8_t head[8];
    bool ok = stream && fread(head, 1, 8, stream) == 8 && png_sig_cmp(head, 0, 8) == 0;
    while (ok && memcmp(head + 4, "IEND", 4) != 0) {
        uint8_t stated[4];
        ok = fread(head, 1, 8, stream) == 8;
        if (ok && type && memcmp(head + 4, type, 4) != 0) {
            ok = fseeko(stream, (off_t)png_get_uint_32(head) + 4, SEEK_CUR) == 0;
            continue;
        }
        uint32_t crc = crc32_gzip_refl(0, head + 4, 4);
        ok = ok && extend_crc(stream, png_get_uint_32(head), &crc) == png_get_uint_32(head) &&
             fread(stated, 1, 4, stream) == 4 && crc == png_get_uint_32(stated);
    }
    ok = ok && (type || fgetc(stream) == EOF);
    if (stream) {
        fclose(stream);
    }
    return ok;
}

bool hg_is_whole_png(const char *path) {
    return are_chunks_whole(path, NULL);
}

bool hg_has_whole_inner_png(const char *path) {
    return are_chunks_whole(path, HG_INNER_CHUNK);
}
