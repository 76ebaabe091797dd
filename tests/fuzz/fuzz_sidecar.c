#include "tests/fuzz/fuzz.h"

#include "common/format/sidecar.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hg_sidecar sidecar;
    hg_error error;
    if (hg_sidecar_parse((const char *)data, size, &sidecar, &error)) {
        REQUIRE(sidecar.width > 0 && hg_box_has_area(sidecar.bbox) &&
                isfinite(hg_sidecar_scale(&sidecar).step_m));
        json_object *json = hg_sidecar_to_json(&sidecar);
        hg_sidecar again;
        REQUIRE(hg_sidecar_from_json(json, &again, &error) &&
                again.max_height_m == sidecar.max_height_m);
        hg_sidecar_free(&again);
        json_object_put(json);
    }
    hg_sidecar_free(&sidecar);
    return 0;
}
