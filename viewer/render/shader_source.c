#include "viewer/render/shader_source.h"

#include "common/base/embedded.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

extern const hg_embedded_file hg_shader_files[];

char *hg_shader_source(const char *name) {
    static const char directive[] = "#include \"";
    char *source = hg_format("%s%s\"", directive, name);
    for (const char *found = source; found; found = strstr(source, directive)) {
        const char *start = found + strlen(directive);
        const int length = (int)strcspn(start, "\"");
        char *included = hg_format("%.*s", length, start);
        const char *text = hg_embedded_text(hg_shader_files, included);
        assert(text);
        char *next = hg_format("%.*s%s%s", (int)(found - source), source, text, start + length + 1);
        free(included);
        free(source);
        source = next;
    }
    return source;
}

const char *hg_surface_defines(const hg_scene *scene) {
    if (hg_scene_shows_model(scene)) {
        return "#define WITH_MODEL\n";
    }
    return hg_field_kinds(&scene->field) & 1U << HG_KIND_OUTSIDE
               ? "#define WITH_KINDS\n#define WITH_OUTLINE\n"
               : "";
}

char *hg_picture_defines(const hg_scene *scene, bool is_whole, int index) {
    const hg_kinds kinds = hg_field_kinds(&scene->field);
    const struct {
        const char *name;
        bool is_used;
    } features[] = {{"KINDS", kinds & ~(1U << HG_CLASS_NONE)},
                    {"OUTLINE", kinds & 1U << HG_KIND_OUTSIDE},
                    {"WATER", kinds & 1U << HG_CLASS_WATER},
                    {"GUESS", hg_scene_guesses_trees(scene)},
                    {"CHANGE", scene->field.sidecar.height_kind == HG_CHANGE},
                    {"LEVELS", !is_whole},
                    {"NOISE", scene->look.noise > 0},
                    {"DRAPE", scene->settings.drape != NULL},
                    {"PHOTO", hg_scene_shows_photo(scene)},
                    {"TILE_PHOTOS", hg_scene_shows_photo(scene) && scene->field.pyramid.folder},
                    {"MODEL", hg_scene_shows_model(scene)},
                    {"DAYLIGHT", hg_scene_has_daylight(scene)},
                    {"RAYS", hg_scene_has_daylight(scene) && index > 0}};
    char *defines = hg_copy_text("");
    for (size_t i = 0; i < HG_COUNT(features); i++) {
        if (features[i].is_used) {
            hg_append_text(&defines, "#define WITH_%s\n", features[i].name);
        }
    }
    return defines;
}
