// Each line is an argument, for both programs. What prep accepts goes on to choose a frame.
#include "tests/fuzz/fuzz.h"

#include "common/base/text.h"
#include "prep/cli/frame.h"
#include "prep/cli/option_rules.h"
#include "prep/cli/paths.h"
#include "viewer/cli/options.h"

#include <string.h>

enum { MAX_ARGUMENTS = 40 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = hg_format("program\n%.*s", (int)size, size ? (const char *)data : "");
    char *argv[MAX_ARGUMENTS];
    int argc = 0;
    for (char *rest = text; rest && argc < MAX_ARGUMENTS;) {
        argv[argc++] = strsep(&rest, "\n");
    }
    hg_error error;
    hg_prep_options prep;
    hg_frame frame;
    if (hg_parse_prep_options(argc, argv, &prep, &error) == HG_PARSE_RUN &&
        hg_settle_prep_options(&prep, &error) &&
        hg_choose_frame(&prep, (hg_rect){-5, 7, 3000, 20}, (double[]){0.5, 0.7}, &frame, &error)) {
        REQUIRE(!hg_rect_is_empty(frame.cells) && frame.step_x > 0 && frame.step_y > 0);
        char *path = hg_path_for_tile(prep.output, (int[]){1, 20, 300});
        REQUIRE(!path || (strcmp(path, prep.output) != 0) == (prep.tile > 0));
        free(path);
    }
    for (int i = 0; i < prep.input_count; i++) {
        REQUIRE(hg_read_name(prep.inputs[i].path).date < 21000000);
    }
    hg_prep_options_free(&prep);
    hg_viewer_options viewer;
    if (hg_parse_viewer_options(argc, argv, &viewer, &error) == HG_PARSE_RUN) {
        REQUIRE(viewer.scene.path && viewer.shot.fov_deg > 0 &&
                isfinite(viewer.scene.look.sun_azimuth_deg));
    }
    hg_viewer_options_free(&viewer);
    free(text);
    return 0;
}
