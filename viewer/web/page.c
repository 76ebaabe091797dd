#include "viewer/web/page.h"

#include "common/base/embedded.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/staged_file.h"
#include "common/base/text.h"
#include "viewer/web/page_data.h"

#include <ctype.h>
#include <errno.h>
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

/// In the template, {{data}} stands for the scene, {{hosts}} for what the page may connect to, and
/// {{NAME}} for a file of this folder.
static void write_template(hg_staged_file *file, const char *json, bool streams) {
    const char *hosts = streams ? "'self'" : "'none'";
    const char *rest = hg_embedded_text(hg_web_files, "page.html");
    for (const char *gap = strstr(rest, "{{"); gap; gap = strstr(rest, "{{")) {
        hg_stage_write(file, rest, (size_t)(gap - rest));
        char *name = hg_format("%.*s", (int)strcspn(gap + 2, "}"), gap + 2);
        const char *text =
            strcmp(name, "hosts") == 0 ? hosts : hg_embedded_text(hg_web_files, name);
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

/// With a final slash, for free(); or NULL.
static char *real_folder(const char *folder, hg_error *error) {
    char *real = realpath(folder, NULL);
    if (!real) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: %s", folder, strerror(errno));
        return NULL;
    }
    char *closed = hg_format("%s%s", real, strcmp(real, "/") == 0 ? "" : "/");
    free(real);
    return closed;
}

static char *relative_url(const char *from, const char *to) {
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++) {
        shared = from[i] == '/' ? i + 1 : shared;
    }
    char *url = hg_copy_text("");
    for (const char *at = strchr(from + shared, '/'); at; at = strchr(at + 1, '/')) {
        hg_append_text(&url, "../");
    }
    for (const char *at = to + shared; *at; at++) {
        const unsigned char byte = (unsigned char)*at;
        if (isalnum(byte) || strchr("/-._", byte)) {
            hg_append_text(&url, "%c", byte);
        } else {
            hg_append_text(&url, "%%%02X", byte);
        }
    }
    return url;
}

/// From the page to the pyramid's folder: empty, or ending in a slash.
static bool find_address(const char *page, const char *folder, char **address, hg_error *error) {
    char *page_folder = hg_folder_of(page);
    char *from = real_folder(page_folder, error);
    char *to = from ? real_folder(folder, error) : NULL;
    *address = to ? relative_url(from, to) : NULL;
    free(to);
    free(from);
    free(page_folder);
    return *address != NULL;
}

bool hg_write_page(const hg_scene *scene, const hg_shot *shot, const char *path, hg_error *error) {
    const hg_sidecar *sidecar = &scene->field.sidecar;
    const double cells = (double)sidecar->width * sidecar->height;
    const char *folder = scene->field.pyramid.folder;
    if (!folder && cells > PHONE_CELLS) {
        hg_warn("%s: a phone may not have the memory for %d x %d cells", path, sidecar->width,
                sidecar->height);
    }
    hg_staged_file file = {0};
    char *address = NULL;
    json_object *data = hg_stage_open(&file, path, error) &&
                                (!folder || find_address(path, folder, &address, error))
                            ? hg_page_data(scene, shot, address, error)
                            : NULL;
    if (data) {
        write_template(&file, hg_json_line(data), folder != NULL);
    }
    const bool ok = data && hg_stage_commit(&file, 1, error);
    if (ok && address && *address) {
        hg_note("%s streams its tiles from %s; put both on a web server, in the same places", path,
                address);
    }
    free(address);
    json_object_put(data);
    hg_stage_discard(&file, 1);
    return ok;
}
