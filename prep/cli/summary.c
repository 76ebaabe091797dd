#include "prep/cli/summary.h"

#include <json-c/json.h>
#include <stdlib.h>
#include <string.h>

static char *as_json(const hg_prep_options *options, const hg_target *target, const char *status,
                     json_object *sidecar, const char *failure) {
    json_object *line =
        HG_JSON({"ok", json_object_new_boolean(!failure)}, {"status", hg_json_text(status)},
                {"output", hg_json_text(target ? target->path : options->output)},
                {"name", hg_json_text(target && target->area ? target->area->name : NULL)},
                {"tile", target && options->tile
                             ? hg_json_numbers((double[]){target->tile_x, target->tile_y}, 2)
                             : NULL},
                {"error", hg_json_text(failure)});
    if (sidecar) {
        json_object_object_foreach(sidecar, name, value) {
            json_object_object_add(line, name, json_object_get(value));
        }
    }
    char *text = hg_format("%s\n", hg_json_line(line));
    json_object_put(line);
    return text;
}

static void append_filled(char **text, const hg_statistics *statistics, const char *joint) {
    const uint64_t *cells = statistics->cells;
    const double filled = (double)(cells[HG_FILLED] + cells[HG_WATER]);
    const double inside = fmax(1, filled + (double)cells[HG_MEASURED]);
    hg_append_text(text, "%sfilled %.1f%% of the cells, %.1f%% as water", joint,
                   100 * filled / inside, 100 * (double)cells[HG_WATER] / inside);
}

static void append_offset(char **text, double offset_m, const char *joint) {
    if (!isnan(offset_m)) {
        hg_append_text(text, "%ssystematic offset %+.3f m, which is not removed", joint, offset_m);
    }
}

static void append_heights(char **text, const hg_product *product, const char *joint) {
    const hg_sidecar *sidecar = &product->sidecar;
    hg_append_text(text, "%srange %.3f to %.3f m", joint, sidecar->min_height_m,
                   sidecar->max_height_m);
    if (product->web_map.tiles > 0) {
        hg_append_text(text, "%s%d %s tiles at zooms 0 to %d, height step %.3g m", joint,
                       product->web_map.tiles, hg_encoding_names[sidecar->encoding],
                       product->web_map.max_zoom, product->web_map.step_m);
    } else if (sidecar->encoding != HG_FLOAT32 && !hg_is_mesh(product->settings.format)) {
        hg_append_text(text, ", height step %.3g m at %d bits", hg_sidecar_scale(sidecar).step_m,
                       sidecar->bits);
    }
    append_filled(text, &product->statistics, joint);
    append_offset(text, product->offset_m, joint);
    if (product->mesh.triangles > 0) {
        hg_append_text(text, "%s%zu triangles, error at most %.4g m", joint,
                       product->mesh.triangles, product->mesh.error_m);
    }
    hg_append_text(text, "\n");
}

static void append_preset(char **text, const hg_product *product) {
    const hg_preset preset = product->settings.preset;
    const hg_sidecar *sidecar = &product->sidecar;
    hg_append_text(text, "  for %s (rows %s-first), type in:\n", hg_preset_names[preset],
                   sidecar->south_row_first ? "south" : "north");
    const hg_preset_numbers numbers = hg_numbers_for(preset, sidecar, product->world);
    for (int i = 0; i < numbers.count; i++) {
        char *label = hg_replace_all(numbers.names[i], "_", " ");
        hg_append_text(text, "    %-15s %s\n", label, hg_number(numbers.values[i]).text);
        free(label);
    }
}

static char *describe_cells(const char *path, const hg_sidecar *sidecar) {
    const double *cell_m = sidecar->cell_size_m;
    char *text =
        hg_format("%s: %d x %d cells of %.6g", path, sidecar->width, sidecar->height, cell_m[0]);
    if (fabs(cell_m[1] / cell_m[0] - 1) > 1e-6) {
        hg_append_text(&text, " x %.6g", cell_m[1]);
    }
    const bool has_code = sidecar->crs && !strchr(sidecar->crs, '[');
    hg_append_text(&text, " m, %s%s%s", hg_height_kind_names[sidecar->height_kind],
                   has_code ? ", " : "", has_code ? sidecar->crs : "");
    return text;
}

static char *as_prose(const char *path, bool is_one_of_many, const hg_product *product) {
    char *text = describe_cells(path, &product->sidecar);
    for (int i = 0; i < product->surveys.count; i++) {
        hg_append_text(&text, "%s%s", i == 0 ? ", from " : " and ", product->surveys.items[i]);
    }
    append_heights(&text, product, is_one_of_many ? "; " : "\n  ");
    if (product->settings.preset) {
        append_preset(&text, product);
    }
    return text;
}

char *hg_summarize_written(const hg_prep_options *options, const hg_target *target,
                           const hg_product *product) {
    if (!options->prints_json) {
        return options->is_quiet ? hg_copy_text("")
                                 : as_prose(target->path, options->areas || options->tile, product);
    }
    json_object *sidecar = hg_product_json(product);
    char *text = as_json(options, target, "written", sidecar, NULL);
    json_object_put(sidecar);
    return text;
}

char *hg_summarize_skipped(const hg_prep_options *options, const hg_target *target,
                           json_object *sidecar) {
    if (options->prints_json) {
        return as_json(options, target, "skipped", sidecar, NULL);
    }
    return options->is_quiet ? hg_copy_text("")
                             : hg_format("%s: skipped, as it is finished\n", target->path);
}

static char *pyramid_as_prose(const hg_prep_options *options, const char *path,
                              hg_pyramid_summary summary) {
    const hg_pyramid *whole = summary.whole;
    const char *joint = options->areas ? "; " : "\n  ";
    char *text = whole ? describe_cells(path, &whole->map)
                       : hg_format("%s: part %d/%d, ", path, options->shard, options->shard_count);
    if (whole) {
        hg_append_text(&text, "%srange %.3f to %.3f m", joint, whole->map.min_height_m,
                       whole->map.max_height_m);
        append_filled(&text, summary.statistics, joint);
        append_offset(&text, whole->offset_m, joint);
        hg_append_text(&text, "%s%d level%s, ", joint, whole->levels, whole->levels > 1 ? "s" : "");
    }
    hg_append_text(&text, "%d tile%s written", summary.written, summary.written != 1 ? "s" : "");
    if (summary.kept > 0) {
        hg_append_text(&text, ", %d skipped as finished", summary.kept);
    }
    hg_append_text(&text, "\n");
    return text;
}

char *hg_summarize_pyramid(const hg_prep_options *options, const hg_target *target,
                           hg_pyramid_summary summary) {
    if (!options->prints_json) {
        return options->is_quiet ? hg_copy_text("")
                                 : pyramid_as_prose(options, target->path, summary);
    }
    json_object *json = HG_JSON_ADD(summary.whole ? hg_pyramid_to_json(summary.whole) : NULL,
                                    {"finished", json_object_new_boolean(summary.whole != NULL)},
                                    {"tiles_written", hg_json_number(summary.written)},
                                    {"tiles_skipped", hg_json_number(summary.kept)});
    json_object_object_del(json, "tile_runs");
    const bool is_new = summary.written > 0 || summary.has_new_index;
    char *text = as_json(options, target, is_new ? "written" : "skipped", json, NULL);
    json_object_put(json);
    return text;
}

char *hg_summarize_failed(const hg_prep_options *options, const hg_target *target,
                          const char *failure) {
    return options->prints_json ? as_json(options, target, "failed", NULL, failure)
                                : hg_copy_text("");
}
