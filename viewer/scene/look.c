#include "viewer/scene/look.h"

const char *const hg_renderer_names[] = {"tess", "trace", "classic", "strips", NULL};

const char *const hg_style_names[] = {"model", "survey", NULL};

hg_look hg_default_look(void) {
    return (hg_look){
        .detail = 1, .exaggeration = 1, .sun_azimuth_deg = 252, .sun_altitude_deg = 32};
}
