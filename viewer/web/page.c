#include "viewer/web/page.h"

#include "common/base/embedded.h"
#include "common/base/log.h"
#include "common/base/staged_file.h"
#include "common/base/text.h"
#include "viewer/web/page_data.h"

#include <stdlib.h>
#include <string.h>

#define PHONE_CELLS 17e6

extern const hg_embedded_file hg_web_files[];

/// Without a single '<', no text in the data can end its script element.
static void write_data(hg_staged_file *file, const char *json) {
    while (*json) {
        const size_t length = strcspn(json, "<");
        hg_stage_write(file, json, length);
        json += length;
        if (*json) {
            hg_stage_write(file, "\\u003c", strlen("\\u003c"));
            json++;
        }
    }
}

/// In the template, {{data}} stands for the scene and {{NAME}} for a file of this folder.
static void write_template(hg_staged_file *file, const char *json) {
    const char *rest = hg_embedded_text(hg_web_files, "page.html");
    for (const char *gap = strstr(rest, "{{"); gap; gap = strstr(rest, "{{")) {
        hg_stage_write(file, rest, (size_t)(gap - rest));
        char *name = hg_format("%.*s", (int)strcspn(gap + 2, "}"), gap + 2);
        const char *text = hg_embedded_text(hg_web_files, name);
        if (text) {
            hg_stage_write(file, text, strlen(text));
        } else {
            write_data(file, json);
        }
        rest = gap + strlen(name) + strlen("{{}}");
        free(name);
    }
    hg_stage_write(file, rest, strlen(rest));
}

bool hg_write_page(const hg_scene *scene, const hg_shot *shot, const char *path, hg_error *error) {
    const hg_sidecar *sidecar = &scene->field.sidecar;
    const double cells = (double)sidecar->width * sidecar->height;
    if (cells > PHONE_CELLS) {
        hg_warn("%s: a phone may not have the memory for %d x %d cells", path, sidecar->width,
                sidecar->height);
    }
    hg_staged_file file = {0};
    json_object *data = hg_stage_open(&file, path, error) ? hg_page_data(scene, shot, error) : NULL;
    if (data) {
        write_template(&file, hg_json_line(data));
    }
    const bool ok = data && hg_stage_commit(&file, 1, error);
    json_object_put(data);
    hg_stage_discard(&file, 1);
    return ok;
}
