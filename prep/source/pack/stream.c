#include "prep/source/pack/stream.h"

#include "prep/source/geo/gdal.h"

#include <cpl_vsi_error.h>
#include <errno.h>
#include <string.h>

VSILFILE *hg_stream_open(const char *path, hg_error *error) {
    hg_gdal_reset();
    VSIErrorReset();
    errno = 0;
    VSILFILE *file = VSIFOpenExL(path, "rb", true);
    if (!file) {
        const int failure = errno;
        if (VSIGetLastErrorNo() != VSIE_FileError) {
            VSIToCPLError(CE_Failure, CPLE_OpenFailed); // such as the status that a server gave
        }
        hg_set_error(error, HG_EXIT_FAILED, "cannot open: %s",
                     hg_gdal_has_failed() || !failure ? hg_gdal_message() : strerror(failure));
    }
    return file;
}

/// GDAL's flag for it is not always set in a zip.
static bool is_at_end(VSILFILE *file) {
    const vsi_l_offset position = VSIFTellL(file);
    return VSIFEofL(file) || (VSIFSeekL(file, 0, SEEK_END) == 0 && VSIFTellL(file) <= position);
}

bool hg_stream_read(VSILFILE *file, void *data, size_t size, size_t *count, hg_error *error) {
    hg_gdal_reset();
    *count = VSIFReadL(data, 1, size, file);
    if (!hg_gdal_has_failed()) {
        return *count == size || is_at_end(file) ||
               HG_FAIL(error, "reading it failed or stalled before its end");
    }
    // GDAL words this one for its own programmers.
    const bool is_broken = strstr(hg_gdal_message(), "decompression failed") != NULL;
    return HG_FAIL(error, "%s",
                   is_broken ? "its compressed data is damaged or cut off" : hg_gdal_message());
}

bool hg_read_head(const char *path, hg_head *head, hg_error *error) {
    *head = (hg_head){0};
    VSILFILE *file = hg_stream_open(path, error);
    if (!file) {
        return false;
    }
    const bool ok = hg_stream_read(file, head->bytes, HG_HEAD_BYTES, &head->size, error);
    VSIFCloseL(file);
    return ok;
}

uint64_t hg_stream_size(const char *path) {
    VSIStatBufL status;
    return VSIStatL(path, &status) == 0 ? (uint64_t)status.st_size : 0;
}
