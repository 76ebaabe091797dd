#include "prep/cli/tile_index.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/staged_file.h"
#include "prep/cli/paths.h"

#include <stdlib.h>
#include <string.h>

/// Takes over the text.
static void write_text(hg_staged_file *file, char *text) {
    hg_stage_write(file, text, strlen(text));
    free(text);
}

/// GDAL, and so QGIS, honours this member of the 2008 GeoJSON. Tiles stay exact squares with it.
static char *crs_member(const hg_crs *crs) {
    const bool is_epsg = crs && hg_starts_with(crs->name, "EPSG:");
    char *name = is_epsg
                     ? hg_format("urn:ogc:def:crs:EPSG::%s", crs->name + strlen("EPSG:"))
                     : hg_copy_text(crs ? crs->name : "LOCAL_CS[\"unknown\",UNIT[\"metre\",1]]");
    json_object *quoted = hg_json_text(name);
    char *member = hg_format("\"crs\": {\"type\": \"name\", \"properties\": {\"name\": %s}}",
                             hg_json_line(quoted));
    json_object_put(quoted);
    free(name);
    return member;
}

static char *feature(const hg_run *run, const hg_target *tile, size_t folder_length) {
    json_object *properties = json_object_new_object();
    hg_json_set_text(properties, "location", tile->path + folder_length);
    hg_json_set_number(properties, "x", tile->tile_x);
    hg_json_set_number(properties, "y", tile->tile_y);
    if (run->has_range) {
        hg_json_set_number(properties, "min_height_m", run->range_m[0]);
        hg_json_set_number(properties, "max_height_m", run->range_m[1]);
    }
    const hg_box box = hg_frame_box(&tile->frame, run->job->placement.lattice);
    const double corners[][2] = {{box.xmin, box.ymin},
                                 {box.xmax, box.ymin},
                                 {box.xmax, box.ymax},
                                 {box.xmin, box.ymax},
                                 {box.xmin, box.ymin}};
    json_object *ring = json_object_new_array();
    for (int i = 0; i < 5; i++) {
        json_object_array_add(ring, hg_json_numbers(corners[i], 2));
    }
    char *text = hg_format("{\"type\": \"Feature\", \"properties\": %s, \"geometry\": {\"type\": "
                           "\"Polygon\", \"coordinates\": [%s]}}",
                           hg_json_line(properties), hg_json_line(ring));
    json_object_put(ring);
    json_object_put(properties);
    return text;
}

bool hg_write_tile_index(const hg_run *run, hg_error *error) {
    char *path = hg_path_for_index(run->job->options->output);
    hg_staged_file file;
    bool ok = hg_stage_open(&file, path, error);
    if (ok) {
        char *crs = crs_member(run->job->placement.crs);
        write_text(&file, hg_format("{\"type\": \"FeatureCollection\", %s, \"features\": [", crs));
        free(crs);
        for (int i = 0; i < run->targets->count; i++) {
            write_text(&file, hg_copy_text(i > 0 ? ",\n" : "\n"));
            write_text(&file,
                       feature(run, &run->targets->items[i], (size_t)(hg_base_name(path) - path)));
        }
        write_text(&file, hg_copy_text("\n]}\n"));
        ok = hg_stage_commit(&file, 1, error);
    }
    if (ok) {
        hg_note("index of %d tiles: %s", run->targets->count, path);
    }
    hg_stage_discard(&file, 1);
    free(path);
    return ok;
}
