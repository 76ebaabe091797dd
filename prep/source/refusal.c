#include "prep/source/refusal.h"

#include "prep/source/extensions.h"
#include "prep/source/geo/gdal.h"

#include <cpl_vsi.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

void hg_explain_failed_open(hg_source *source) {
    char *message = hg_copy_text(hg_gdal_message());
    char head[256] = {0};
    errno = 0;
    VSILFILE *file = VSIFOpenL(source->path, "rb");
    const int open_failure = errno;
    const size_t size = file ? VSIFReadL(head, 1, sizeof head - 1, file) : 0;
    const char *text = head + strspn(head, "\xEF\xBB\xBF \t\r\n");
    char *reason = NULL;
    if (!file) {
        reason = hg_format("cannot open: %s",
                           source->is_remote || !open_failure ? message : strerror(open_failure));
    } else if (size == 0) {
        reason = hg_copy_text(source->is_remote ? "the server sent no data; it must serve ranges"
                                                : "the file is empty");
    } else if (*text == '<' && !strstr(text, "<VRTDataset")) {
        reason = hg_copy_text("not a raster but an HTML or XML page; the download may have failed");
    } else if (hg_starts_with(head, "II") || hg_starts_with(head, "MM")) {
        reason = hg_format("a damaged or cut-off TIFF (%s)", message);
    } else {
        reason = hg_format("not a raster that GDAL reads (%s)", message);
    }
    hg_source_reject(source, hg_is_raster_name(source->name) ? HG_DAMAGED : HG_NOT_ELEVATION,
                     reason);
    if (file) {
        VSIFCloseL(file);
    }
    free(reason);
    free(message);
}
