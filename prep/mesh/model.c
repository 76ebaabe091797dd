#include "prep/mesh/model.h"
bool hg_write_model(hg_staged_file *file, const hg_product *product, const hg_prep_options *options,
                    json_object *sidecar, hg_error *error) {
    (void)product, (void)options, (void)sidecar;
    return HG_FAIL(error, "%s: meshes are not built yet", file->path);
}
