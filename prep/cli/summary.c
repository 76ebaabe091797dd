#include "prep/cli/summary.h"

#include <json-c/json.h>
#include <stdlib.h>
#include <string.h>

static double number_of(const json_object *json, const char *name) {
    double number = 0;
    hg_json_get_number(json, name, &number);
    return number;
}

static char *as_json(const hg_prep_options *options, const hg_target *target, hg_outcome outcome,
                     json_object *sidecar, const char *failure) {
    static const char *const outcome_names[] = {"written", "skipped", "failed"};
    json_object *line = json_object_new_object();
    json_object_object_add(line, "ok", json_object_new_boolean(outcome != HG_FAILED));
    hg_json_set_text(line, "status", outcome_names[outcome]);
    hg_json_set_text(line, "output", target ? target->path : options->output);
    hg_json_set_text(line, "name", target && target->area ? target->area->name : NULL);
    if (target && options->tile) {
        hg_json_set_numbers(line, "tile", (double[]){target->tile_x, target->tile_y}, 2);
    }
    hg_json_set_text(line, "error", failure);
    if (sidecar) {
        json_object_object_foreach(sidecar, name, value) {
            json_object_object_add(line, name, json_object_get(value));
        }
    }
    char *text = hg_format("%s\n", hg_json_line(line));
    json_object_put(line);
    return text;
}

static void append_heights(char **text, const json_object *json) {
    const double min_m = number_of(json, "min_height_m");
    const double max_m = number_of(json, "max_height_m");
    hg_append_text(text, "  range %.3f to %.3f m", min_m, max_m);
    hg_sidecar sidecar;
    hg_error ignored;
    if (hg_sidecar_from_json(json, &sidecar, &ignored) && sidecar.encoding != HG_FLOAT32) {
        hg_append_text(text, ", height step %.3g m at %d bits", hg_sidecar_scale(&sidecar).step_m,
                       sidecar.bits);
    }
    hg_sidecar_free(&sidecar);
    const json_object *cells = hg_json_member(json, "cells", json_type_object);
    const double water = number_of(cells, "water");
    const double filled = number_of(cells, "filled") + water;
    const double inside = fmax(1, filled + number_of(cells, "measured"));
    hg_append_text(text, "\n  filled %.1f%% of the cells, %.1f%% as water\n", 100 * filled / inside,
                   100 * water / inside);
}

static void append_preset(char **text, json_object *preset, const json_object *sidecar) {
    const char *rows = hg_json_get_text(sidecar, "row_order");
    hg_append_text(text, "  for %s (rows %s), type in:\n", hg_json_get_text(preset, "engine"),
                   rows);
    json_object_object_foreach(preset, name, value) {
        if (strcmp(name, "engine") != 0) {
            char *label = hg_replace_all(name, "_", " ");
            hg_append_text(text, "    %-15s %s\n", label, hg_json_line(value));
            free(label);
        }
    }
}

static char *as_prose(const char *path, bool is_one_of_many, json_object *json) {
    double cell_m[2] = {0};
    hg_json_get_numbers(json, "cell_size_m", 2, cell_m);
    const char *crs = hg_json_get_text(json, "crs");
    char *text = hg_format("%s: %.0f x %.0f cells of %.6g", path, number_of(json, "width"),
                           number_of(json, "height"), cell_m[0]);
    if (fabs(cell_m[1] / cell_m[0] - 1) > 1e-6) {
        hg_append_text(&text, " x %.6g", cell_m[1]);
    }
    const bool has_code = crs && !strchr(crs, '[');
    hg_append_text(&text, " m, %s%s%s\n", hg_json_get_text(json, "height_kind"),
                   has_code ? ", " : "", has_code ? crs : "");
    append_heights(&text, json);
    if (number_of(json, "triangles") > 0) {
        hg_append_text(&text, "  %.0f triangles, error at most %.4g m\n",
                       number_of(json, "triangles"), number_of(json, "max_error_m"));
    }
    if (is_one_of_many) {
        char *line = hg_replace_all(text, "\n  ", "; ");
        free(text);
        text = line;
    }
    json_object *preset = hg_json_member(json, "preset", json_type_object);
    if (preset) {
        append_preset(&text, preset, json);
    }
    return text;
}

char *hg_summarize(const hg_prep_options *options, const hg_target *target, hg_outcome outcome,
                   json_object *sidecar, const char *failure) {
    if (options->prints_json) {
        return as_json(options, target, outcome, sidecar, failure);
    }
    if (options->is_quiet || outcome == HG_FAILED) {
        return hg_copy_text("");
    }
    return outcome == HG_SKIPPED ? hg_format("%s: skipped, as it is finished\n", target->path)
                                 : as_prose(target->path, options->areas || options->tile, sidecar);
}
