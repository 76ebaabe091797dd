// The command line of hoogte-viewer. Texts point into argv; NULL means "not given".
#pragma once

#include "common/base/command_line.h"
#include "viewer/scene/framing.h"
#include "viewer/scene/subject.h"

typedef struct {
    hg_subject subject;
    const char *when;
    hg_scene_settings scene; ///< its path is the first input
    hg_shot shot;
    int size_px[2]; ///< 0 when not given
    int samples;    ///< frames that a picture at rest averages; 0 to suit the machine
    const char *screenshot, *elevations, *html;
    int bench_frames;
    bool is_moving;
    struct {
        bool fov, renderer, detail, exaggeration, noise, sun;
    } given; ///< of those whose value does not tell
} hg_viewer_options;

/// Free the options whatever the result.
hg_parse_result hg_parse_viewer_options(int argc, char *const *argv, hg_viewer_options *o,
                                        hg_error *error);
void hg_viewer_options_free(hg_viewer_options *options);

static inline bool hg_needs_picture(const hg_viewer_options *options) {
    return !options->elevations || options->screenshot || options->bench_frames > 0;
}

/// True when it draws without a window.
static inline bool hg_is_headless(const hg_viewer_options *options) {
    return options->screenshot || options->elevations || options->bench_frames > 0;
}

static inline bool hg_has_window(const hg_viewer_options *options) {
    return !hg_is_headless(options) && !options->html;
}
