#include "tests/fuzz/fuzz.h"

#include "common/format/pyramid.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hg_pyramid pyramid;
    hg_error error;
    if (hg_pyramid_parse((const char *)data, size, &pyramid, &error)) {
        const hg_tile top = {pyramid.levels - 1, 0, 0};
        REQUIRE(hg_pyramid_has(&pyramid, top) && !hg_pyramid_has(&pyramid, hg_tile_parent(top)) &&
                hg_rect_cells(hg_level_tiles(&pyramid, top.level)) == 1 &&
                isfinite(hg_box_area(hg_tile_box(&pyramid, top))));
        json_object *json = hg_pyramid_to_json(&pyramid);
        const char *text = hg_json_line(json);
        hg_pyramid again;
        REQUIRE(hg_pyramid_parse(text, strlen(text), &again, &error) &&
                memcmp(again.exists[0], pyramid.exists[0],
                       hg_rect_cells(hg_level_tiles(&pyramid, 0))) == 0);
        hg_pyramid_free(&again);
        json_object_put(json);
    }
    hg_pyramid_free(&pyramid);
    return 0;
}
