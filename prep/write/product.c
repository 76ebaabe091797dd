#include "prep/write/product.h"

#include "common/format/labels.h"
#include <isa-l/crc.h>
#include <stdlib.h>
#include <string.h>

/// The last member of a sidecar whose main file holds no copy: the CRC of the text before it.
#define SEAL "sidecar_crc32"
#define SEAL_START "\"" SEAL "\":"

static uint32_t crc_up_to(const char *text, const char *end) {
    return crc32_gzip_refl(0, (const uint8_t *)text, (uint64_t)(end - text));
}

static void add_seal(json_object *json) {
    hg_json_set_number(json, SEAL, 0);
    char *text = hg_json_page(json);
    hg_json_set_number(json, SEAL, crc_up_to(text, strstr(text, SEAL_START)));
    free(text);
}

bool hg_is_unedited(const char *sidecar_text) {
    const char *seal = strstr(sidecar_text, SEAL_START);
    return seal && !strchr(seal, ',') &&
           strtod(seal + strlen(SEAL_START), NULL) == crc_up_to(sidecar_text, seal);
}

static void add_mesh(json_object *json, const hg_product *product) {
    json_object_object_del(json, "bits");
    json_object_object_del(json, "encoding");
    json_object_object_del(json, "row_order");
    HG_JSON_ADD(json, {"format", hg_json_text("hoogte-mesh")},
                {"origin", hg_json_numbers(product->mesh.origin, 2)},
                {"up", hg_json_text(product->settings.format == HG_FORMAT_GLB ? "y" : "z")},
                {"unit", hg_json_text(product->settings.mesh.print_size_mm > 0 ? "mm" : "m")},
                {"units_per_m", hg_json_number(product->mesh.units_per_m)},
                {"exaggeration", hg_json_number(product->settings.mesh.exaggeration)},
                {"triangles", hg_json_number((double)product->mesh.triangles)},
                {"max_error_m", hg_json_number(product->mesh.error_m)});
}

static void add_web_map(json_object *json, const hg_web_map_facts *map) {
    HG_JSON_ADD(
        json, {"format", hg_json_text("hoogte-web-map")}, {"crs", hg_json_text("EPSG:3857")},
        {"width", hg_json_number(map->width)}, {"height", hg_json_number(map->height)},
        {"bbox", hg_json_numbers((double[]){HG_BOX_VALUES(map->bbox)}, 4)},
        {"cell_size_m", hg_json_numbers((double[]){map->pixel_m, map->pixel_m}, 2)},
        {"bounds", hg_json_numbers((double[]){HG_BOX_VALUES(map->bounds_deg)}, 4)},
        {"min_zoom", hg_json_number(0)}, {"max_zoom", hg_json_number(map->max_zoom)},
        {"tiles", hg_json_number(map->tiles)}, {"height_step_m", hg_json_number(map->step_m)});
}

static json_object *list_of(const hg_text_list *texts) {
    json_object *list = json_object_new_array();
    for (int i = 0; i < texts->count; i++) {
        json_object_array_add(list, hg_json_text(texts->items[i]));
    }
    return list;
}

json_object *hg_product_json(const hg_product *product) {
    json_object *cells = json_object_new_object();
    for (int mark = 0; mark < HG_MARK_COUNT; mark++) {
        hg_json_set_number(cells, hg_mark_names[mark], (double)product->statistics.cells[mark]);
    }
    hg_json_set_number(cells, "clipped", (double)product->statistics.clipped);
    json_object *sources = list_of(&product->sources);
    json_object *surveys = product->surveys.count > 0 ? list_of(&product->surveys) : NULL;
    const hg_preset engine = product->settings.preset;
    json_object *preset =
        engine ? HG_JSON({"engine", hg_json_text(hg_preset_names[engine])}) : NULL;
    const hg_preset_numbers numbers = hg_numbers_for(engine, &product->sidecar, product->world);
    for (int i = 0; i < numbers.count; i++) {
        hg_json_set_number(preset, numbers.names[i], numbers.values[i]);
    }
    json_object *json = HG_JSON_ADD(hg_sidecar_to_json(&product->sidecar), {"cells", cells},
                                    {"sources", sources}, {"surveys", surveys}, {"preset", preset});
    if (product->sidecar.height_kind == HG_CHANGE && !isnan(product->offset_m)) {
        hg_json_set_number(json, "survey_offset_m", product->offset_m);
    }
    if (product->mesh.units_per_m > 0) {
        add_mesh(json, product);
    }
    if (product->web_map.tiles > 0) {
        add_web_map(json, &product->web_map);
    }
    if (product->sidecar.file.bytes > 0) {
        add_seal(json);
    }
    return json;
}

char *hg_product_text(const hg_product *product) {
    json_object *json = hg_product_json(product);
    char *text = hg_json_page(json);
    json_object_put(json);
    return text;
}

void hg_product_free(hg_product *product) {
    hg_raster_release(product->raster);
    hg_raster_release(product->photo.raster);
    hg_sidecar_free(&product->sidecar);
    hg_text_list_free(&product->sources);
    hg_text_list_free(&product->surveys);
}
