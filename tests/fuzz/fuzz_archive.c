#include "tests/fuzz/fuzz.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/inner_paths.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/pack/walk.h"

#include <gdal.h>
#include <string.h>

static bool wants_head(void *context, const hg_found_file *file) {
    (void)context, (void)file;
    return true;
}

/// No name leads out of the archive, and every file is looked at or explained.
static void visit(void *context, const hg_found_file *file) {
    (void)context;
    REQUIRE(hg_starts_with(file->label, "all") && !strstr(file->label, "/../"));
    REQUIRE(file->head || (file->problem && *file->problem));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (GDALGetDriverCount() == 0) {
        hg_gdal_start();
        hg_mounts_start();
    }
    // GDAL remembers an archive by its name, also that of one inside it.
    static unsigned serial;
    char *label = hg_format("all%u", serial++);
    char *path = hg_format("/vsimem/%s", label);
    char *bytes = memcpy(hg_alloc_zero(size + 1, 1), data, size);
    VSIFCloseL(VSIFileFromMemBuffer(path, (GByte *)bytes, size, false));
    hg_walk_file(path, label, false, &(hg_visitor){wants_head, visit});
    hg_unmount_all();
    VSIUnlink(path);
    hg_hide_inner_paths(bytes);
    free(bytes);
    free(path);
    free(label);
    return 0;
}
