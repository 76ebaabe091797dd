#include "prep/cli/tile_index.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/staged_file.h"
#include "prep/cli/paths.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

/// A feature at a time, as there may be a million. Takes over `json`.
static void write_json(hg_staged_file *file, const char *before, json_object *json,
                       const char *after) {
    char *text = hg_format("%s%s%s", before, hg_json_line(json), after);
    hg_stage_write(file, text, strlen(text));
    free(text);
    json_object_put(json);
}

/// GDAL, and so QGIS, honours this member of the 2008 GeoJSON. Tiles stay exact squares with it.
static json_object *describe_crs(const hg_crs *crs) {
    const bool is_epsg = crs && hg_starts_with(crs->name, "EPSG:");
    char *name = is_epsg
                     ? hg_format("urn:ogc:def:crs:EPSG::%s", crs->name + strlen("EPSG:"))
                     : hg_copy_text(crs ? crs->name : "LOCAL_CS[\"unknown\",UNIT[\"metre\",1]]");
    json_object *member = HG_JSON({"type", hg_json_text("name")},
                                  {"properties", HG_JSON({"name", hg_json_text(name)})});
    free(name);
    return member;
}

static json_object *feature(const hg_run *run, const hg_target *tile, size_t folder_length) {
    json_object *properties =
        HG_JSON({"location", hg_json_text(tile->path + folder_length)},
                {"x", hg_json_number(tile->tile_x)}, {"y", hg_json_number(tile->tile_y)});
    if (run->has_range) {
        hg_json_set_number(properties, "min_height_m", run->range_m[0]);
        hg_json_set_number(properties, "max_height_m", run->range_m[1]);
    }
    const hg_box box = hg_frame_box(&tile->frame, run->job->placement.lattice);
    json_object *ring = json_object_new_array();
    for (int i = 0; i < 5; i++) {
        const double corner[] = {i == 1 || i == 2 ? box.xmax : box.xmin,
                                 i == 2 || i == 3 ? box.ymax : box.ymin};
        json_object_array_add(ring, hg_json_numbers(corner, 2));
    }
    return HG_JSON({"type", hg_json_text("Feature")}, {"properties", properties},
                   {"geometry", HG_JSON({"type", hg_json_text("Polygon")},
                                        {"coordinates", HG_JSON_LIST(ring)})});
}

bool hg_write_tile_index(const hg_run *run, hg_error *error) {
    char *path = hg_path_for_index(run->job->options->output);
    hg_staged_file file;
    bool ok = hg_stage_open(&file, path, error);
    if (ok) {
        write_json(&file, "{\"type\": \"FeatureCollection\", \"crs\": ",
                   describe_crs(run->job->placement.crs), ", \"features\": [");
        for (int i = 0; i < run->targets->count; i++) {
            write_json(&file, i > 0 ? ",\n" : "\n",
                       feature(run, &run->targets->items[i], (size_t)(hg_base_name(path) - path)),
                       "");
        }
        hg_stage_write(&file, "\n]}\n", strlen("\n]}\n"));
        ok = hg_stage_commit(&file, 1, error);
    }
    if (ok) {
        hg_note("index of %d tiles: %s", run->targets->count, path);
    }
    hg_stage_discard(&file, 1);
    free(path);
    return ok;
}

/// A pattern for glob that fits the names of all tiles, and some more.
static char *pattern_for_tiles(const char *output) {
    enum { ANY = 987654321 }; // too long to be padded
    char *name = hg_path_for_tile(output, (const int[]){ANY, ANY, ANY});
    char *escaped = NULL;
    for (const char *letter = name; *letter; letter++) {
        hg_append_text(&escaped, "%s%c", strchr("*?[\\", *letter) ? "\\" : "", *letter);
    }
    char *pattern = hg_replace_all(escaped, hg_number(ANY).text, "[0-9]*");
    free(escaped);
    free(name);
    return pattern;
}

static bool differ_in_digits_only(const char *a, const char *b) {
    while (*a || *b) {
        if (isdigit((unsigned char)*a)) {
            a++;
        } else if (isdigit((unsigned char)*b)) {
            b++;
        } else if (*a++ != *b++) {
            return false;
        }
    }
    return true;
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void hg_warn_of_old_tiles(const hg_run *run) {
    const size_t count = (size_t)run->targets->count;
    char **paths = hg_alloc(count, sizeof *paths);
    for (size_t i = 0; i < count; i++) {
        paths[i] = run->targets->items[i].path;
    }
    qsort(paths, count, sizeof *paths, compare_paths);
    char *pattern = pattern_for_tiles(run->job->options->output);
    glob_t found = {0};
    const bool has_any = count > 0 && glob(pattern, 0, NULL, &found) == 0;
    const char *first = NULL;
    int old = 0;
    for (size_t i = 0; has_any && i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        if (differ_in_digits_only(path, paths[0]) &&
            !bsearch(&path, paths, count, sizeof *paths, compare_paths)) {
            first = old++ == 0 ? path : first;
        }
    }
    if (old == 1) {
        hg_warn("%s is no tile of this run; remove it if it is left from an older one", first);
    } else if (old > 1) {
        hg_warn("%s and %d more are no tiles of this run; remove them if they are left from an "
                "older one",
                first, old - 1);
    }
    globfree(&found);
    free(pattern);
    free(paths);
}
