// What the user asked to see, and at which moment. The map itself may be a copy in the cache.
#pragma once

#include "common/base/text.h"
#include "viewer/scene/scene.h"

typedef struct {
    hg_text_list inputs; ///< as the user named them
    bool has_moment;
    double unix_s;
} hg_subject;

/// Leaves out the sidecar, mask and the like of another input, which a pattern or a drop takes
/// along.
void hg_leave_out_companions(hg_text_list *inputs);

/// Such as "dsm.tif and 3 more". The caller frees it.
char *hg_name_inputs(const hg_text_list *inputs);

/// Sets the sun of the subject's moment, if it has one. On failure the sun stays where it is.
bool hg_set_sun(hg_scene *scene, const hg_subject *subject, hg_error *error);

/// Opens the map at `settings.path`, under the name of the inputs.
bool hg_open_subject(hg_scene_settings settings, const hg_text_list *inputs, hg_scene *scene,
                     hg_error *error);
