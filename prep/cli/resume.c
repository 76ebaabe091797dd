#include "prep/cli/resume.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/system.h"
#include "common/format/png_read.h"
#include "prep/cli/paths.h"
#include "prep/write/georeference.h"

#include <isa-l/crc.h>
#include <png.h>
#include <stdlib.h>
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

bool hg_add_file_checksum(FILE *stream, json_object *sidecar) {
    uint32_t crc = 0;
    const bool ok = fflush(stream) == 0 && fseeko(stream, 0, SEEK_SET) == 0;
    hg_json_set_number(sidecar, "file_bytes", (double)extend_crc(stream, UINT64_MAX, &crc));
    hg_json_set_number(sidecar, "file_crc32", crc);
    return ok && !ferror(stream);
}

static bool has_checksum(const char *path, const json_object *sidecar) {
    FILE *stream = fopen(path, "rb");
    uint32_t crc = 0;
    double stated_bytes = 0;
    double stated_crc = 0;
    const bool ok = stream && hg_json_get_number(sidecar, "file_bytes", &stated_bytes) &&
                    hg_json_get_number(sidecar, "file_crc32", &stated_crc) &&
                    (double)extend_crc(stream, UINT64_MAX, &crc) == stated_bytes &&
                    crc == stated_crc;
    if (stream) {
        fclose(stream);
    }
    return ok;
}

/// Checks every chunk's CRC, which is much quicker than decoding.
static bool is_whole_png(const char *path) {
    FILE *stream = fopen(path, "rb");
    uint8_t head[8];
    bool ok = stream && fread(head, 1, 8, stream) == 8 && png_sig_cmp(head, 0, 8) == 0;
    while (ok && memcmp(head + 4, "IEND", 4) != 0) {
        uint8_t stated[4];
        ok = fread(head, 1, 8, stream) == 8;
        uint32_t crc = crc32_gzip_refl(0, head + 4, 4);
        ok = ok && extend_crc(stream, png_get_uint_32(head), &crc) == png_get_uint_32(head) &&
             fread(stated, 1, 4, stream) == 4 && crc == png_get_uint_32(stated);
    }
    ok = ok && fgetc(stream) == EOF;
    if (stream) {
        fclose(stream);
    }
    return ok;
}

static char *read_companion(const char *path, const char *suffix) {
    char *companion = hg_format("%s%s", path, suffix);
    size_t size = 0;
    hg_error ignored;
    char *text = hg_read_file(companion, HG_MAX_SIDECAR_BYTES, &size, &ignored);
    free(companion);
    return text;
}

static bool is_same_text(const char *a, const char *b) {
    return a && b && strcmp(a, b) == 0;
}

static bool is_whole_png_heightmap(const hg_run *run, const char *path, const char *sidecar_text) {
    hg_error ignored;
    hg_png_image header = {0};
    hg_sidecar sidecar = {0};
    const bool ok = is_whole_png(path) && hg_png_read(path, HG_READ_HEADER, &header, &ignored) &&
                    is_same_text(header.sidecar_text, sidecar_text) &&
                    hg_sidecar_parse(sidecar_text, strlen(sidecar_text), &sidecar, &ignored);
    char *expected = ok ? hg_aux_xml(&sidecar, run->job->placement.crs) : NULL;
    char *found = read_companion(path, HG_AUX_SUFFIX);
    const bool has_aux = is_same_text(expected, found);
    free(found);
    free(expected);
    hg_sidecar_free(&sidecar);
    hg_png_image_free(&header);
    return has_aux;
}

json_object *hg_find_finished(const hg_run *run, const hg_target *target) {
    hg_error ignored;
    char *text = read_companion(target->path, HG_SIDECAR_SUFFIX);
    json_object *json = text ? hg_json_parse(text, strlen(text), &ignored) : NULL;
    char *job_id = json ? hg_job_id(run, target) : NULL;
    char *mask = hg_format("%s" HG_MASK_SUFFIX, target->path);
    struct stat status;
    const bool is_finished = is_same_text(job_id, hg_json_get_text(json, "job_id")) &&
                             stat(target->path, &status) == 0 &&
                             !hg_sources_changed_since(run, target, hg_modified_ns(&status)) &&
                             (run->job->options->format == HG_FORMAT_PNG
                                  ? is_whole_png_heightmap(run, target->path, text)
                                  : has_checksum(target->path, json)) &&
                             (!hg_json_get_text(json, "mask") || is_whole_png(mask)) &&
                             (!target->preview || is_whole_png(target->preview));
    if (!is_finished) {
        json_object_put(json);
    }
    free(mask);
    free(job_id);
    free(text);
    return is_finished ? json : NULL;
}
