#include "prep/source/net/provider.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/unicode.h"
#include "common/base/values.h"
#include "prep/source/net/description.h"
#include "prep/source/net/pattern.h"

#include <json-c/json.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define METRES_PER_DEG 111320.0
#define ROUNDING 1e-6
enum { FIRST_YEAR = 2000, LAST_YEAR = 2100, MAX_DESCRIPTION_BYTES = 1 << 20 };

/// By hg_protocol. A reply of a WCS must stay within its limit even when it is not compressed.
static const int most_cells[] = {
    [HG_BY_WCS] = 4000, [HG_BY_NAME] = HG_MAX_TILE_SIDE, [HG_BY_WMS] = 4096};

static json_object *member(const json_object *json, const char *name) {
    json_object *value = NULL;
    json_object_object_get_ex(json, name, &value);
    return value;
}

static bool require(const json_object *json, const char *name, hg_error *error) {
    return member(json, name) || HG_FAIL(error, "\"%s\" is missing", name);
}

/// Like the next two, it leaves the value as it is when the field is not there.
static bool read_choice(const json_object *json, const char *name, const char *const *choices,
                        unsigned *choice, hg_error *error) {
    const char *text = hg_json_get_text(json, name);
    if (text && !hg_parse_choice(text, choices, choice, error)) {
        hg_prefix_error(error, "\"%s\"", name);
        return false;
    }
    return true;
}

static bool read_number(const json_object *json, const char *name, double low, double high,
                        double *number, hg_error *error) {
    return !member(json, name) ||
           (hg_json_get_number(json, name, number) && *number >= low && *number <= high) ||
           HG_FAIL(error, "\"%s\" must be a number from %g to %g", name, low, high);
}

static bool read_coordinates(const json_object *json, const char *name, int count, double *numbers,
                             hg_error *error) {
    if (!member(json, name)) {
        return true;
    }
    bool ok = hg_json_get_numbers(json, name, count, numbers);
    for (int i = 0; i < count; i++) {
        ok = ok && fabs(numbers[i]) <= HG_MAX_COORDINATE;
    }
    return ok || HG_FAIL(error, "\"%s\" must be a list of %d coordinates", name, count);
}

static bool read_service(const json_object *json, hg_provider *p, hg_error *error) {
    static const char *const kinds[] = {
        [HG_BY_WCS] = "wcs", [HG_BY_NAME] = "tiles", [HG_BY_WMS] = "wms", NULL};
    const char *title = hg_json_get_text(json, "title");
    p->title = hg_copy_text(title ? title : hg_base_name(p->label));
    p->credit = hg_copy_text(hg_json_get_text(json, "credit"));
    p->address = hg_copy_text(hg_json_get_text(json, "address"));
    p->variable = hg_copy_text(hg_json_get_text(json, "variable"));
    p->caveat = hg_copy_text(hg_json_get_text(json, "caveat"));
    p->cache_prefix = hg_copy_text(hg_json_get_text(json, "cache"));
    return require(json, "kind", error) && read_choice(json, "kind", kinds, &p->protocol, error) &&
           require(json, "address", error) &&
           ((hg_is_url(p->address) && !strpbrk(p->address, " {")) ||
            HG_FAIL(error, "\"address\" must start with http:// or https://, and hold no space or "
                           "{field}")) &&
           require(json, "credit", error);
}

static bool read_grid(const json_object *json, hg_provider *p, hg_error *error) {
    static const char *const corners[] = {"south-west", "north-west", NULL};
    if (!require(json, "crs", error)) {
        return false;
    }
    p->crs = hg_crs_parse(json_object_get_string(member(json, "crs")), error);
    if (!p->crs) {
        hg_prefix_error(error, "\"crs\"");
        return false;
    }
    double edges[] = {HG_BOX_VALUES(HG_EVERYWHERE)};
    unsigned corner = 0;
    const bool ok = require(json, "square", error) &&
                    read_number(json, "square", ROUNDING, HG_MAX_COORDINATE, &p->square, error) &&
                    read_coordinates(json, "origin", 2, p->origin, error) &&
                    read_coordinates(json, "extent", 4, edges, error) &&
                    read_choice(json, "named_by", corners, &corner, error);
    p->is_named_by_north = corner == 1;
    p->extent = (hg_box){edges[0], edges[1], edges[2], edges[3]};
    return ok && (hg_box_has_area(p->extent) ||
                  HG_FAIL(error, "\"extent\" is empty; the order is xmin, ymin, xmax, ymax"));
}

static bool read_values(const json_object *json, hg_provider *p, hg_error *error) {
    static const char *const units[] = {"m", "cm", "ft", "us-ft", NULL};
    static const char *const absences[] = {"outside", "sea", NULL};
    unsigned unit = 0;
    unsigned absence = 0;
    double status = HG_HTTP_NOT_FOUND;
    p->nodata = (double)NAN;
    p->has_no_holes = hg_json_get_text(json, "nodata") != NULL;
    const bool ok =
        read_choice(json, "unit", units, &unit, error) &&
        (p->has_no_holes ? read_choice(json, "nodata", (const char *const[]){"none", NULL},
                                       &(unsigned){0}, error)
                         : read_number(json, "nodata", -3.5e38, 3.5e38, &p->nodata, error)) &&
        read_choice(json, "missing", absences, &absence, error) &&
        read_number(json, "missing_status", 400, 410, &status, error);
    p->unit = hg_copy_text(member(json, "unit") ? units[unit] : NULL);
    p->is_missing_sea = absence == 1;
    p->missing_status = ok ? (int)status : 0;
    return ok;
}

static bool read_names(const hg_provider *p, json_object *value, int year, hg_text_list *names,
                       hg_error *error) {
    const bool is_list = json_object_is_type(value, json_type_array);
    const size_t count = is_list ? json_object_array_length(value) : value != NULL;
    if (count > 1 && p->protocol != HG_BY_NAME) {
        return HG_FAIL(error, "only tiles have a list of names");
    }
    char *digits = hg_format("%d", year);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        json_object *item = is_list ? json_object_array_get_idx(value, i) : value;
        const char *text = json_object_get_string(item);
        ok = json_object_is_type(item, json_type_string) || HG_FAIL(error, "a name must be text");
        if (ok) {
            char *name = hg_replace_all(text, "{year}", year ? digits : "{year}");
            ok = (!year || strcmp(name, text) != 0 ||
                  HG_FAIL(error, "with \"from_year\", a name must hold {year}")) &&
                 (p->protocol != HG_BY_NAME || hg_check_pattern(name, error));
            hg_text_list_add(names, name);
            free(name);
        }
    }
    free(digits);
    return ok;
}

static bool read_models(const json_object *layer, int year, const hg_provider *p, hg_edition *e,
                        hg_error *error) {
    const bool is_photo = p->protocol == HG_BY_WMS;
    const char *const fields[HG_MODEL_COUNT] = {is_photo ? "photo" : "surface", "terrain"};
    if (is_photo
            ? member(layer, "surface") || member(layer, "terrain") || !member(layer, "photo")
            : member(layer, "photo") || !(member(layer, "surface") || member(layer, "terrain"))) {
        return HG_FAIL(error, "a wms needs \"photo\", and the other kinds \"surface\", "
                              "\"terrain\" or both");
    }
    for (int model = 0; model < HG_MODEL_COUNT; model++) {
        if (!read_names(p, member(layer, fields[model]), year, &e->names[model], error)) {
            hg_prefix_error(error, "\"%s\"", fields[model]);
            return false;
        }
        if (!e->names[model].count != !p->editions->names[model].count) {
            return HG_FAIL(error, "all layers must have the same models");
        }
    }
    const hg_text_list *terrain = &e->names[HG_TERRAIN_NAMES];
    return terrain->count == 0 ||
           !hg_text_list_has(&e->names[HG_SURFACE_NAMES], terrain->items[0]) ||
           HG_FAIL(error, "\"surface\" and \"terrain\" are the same");
}

static bool check_cell(const hg_provider *p, double cell, hg_error *error) {
    const double cells = p->square / cell;
    const int most = most_cells[p->protocol];
    return (cells >= 1 && cells <= most + ROUNDING &&
            (p->protocol == HG_BY_NAME || fabs(cells - round(cells)) < most * ROUNDING)) ||
           HG_FAIL(error,
                   "a \"square\" must be a whole number of cells, from 1 to %d, and is %.10g; both "
                   "are in the unit of the CRS",
                   most, cells);
}

static int this_year(void) {
    struct tm date = {0};
    gmtime_r(&(time_t){time(NULL)}, &date);
    return hg_clamp(1900 + date.tm_year, FIRST_YEAR, LAST_YEAR);
}

/// A layer with "from_year" is an edition for each year since.
static bool read_layer(const json_object *layer, hg_provider *p, hg_error *error) {
    const char *version = hg_json_get_text(layer, "version");
    double cell = 0;
    double from_year = 0;
    bool ok = require(layer, "cell", error) &&
              read_number(layer, "cell", HG_MIN_CELL_M / hg_provider_unit_m(p), HG_MAX_COORDINATE,
                          &cell, error) &&
              check_cell(p, cell, error) &&
              read_number(layer, "from_year", FIRST_YEAR, LAST_YEAR, &from_year, error);
    const int first = ok ? (int)from_year : 0;
    for (int year = first ? hg_max(first, this_year()) : 0; ok && year >= first; year--) {
        hg_edition e = {hg_copy_text(version ? version : ""), cell};
        if (year) {
            hg_append_text(&e.version, "%s%d", version ? " " : "", year);
        }
        HG_APPEND(p->editions, p->edition_count, e);
        ok = read_models(layer, year, p, &p->editions[p->edition_count - 1], error);
    }
    return ok;
}

static bool read_layers(const json_object *json, hg_provider *p, hg_error *error) {
    const json_object *layers = member(json, "layers");
    const char *only = hg_json_get_text(json, "only");
    for (size_t i = 0; i < (layers ? json_object_array_length(layers) : 1); i++) {
        const json_object *layer = layers ? json_object_array_get_idx(layers, i) : json;
        const char *version = hg_json_get_text(layer, "version");
        if ((!only || (version && strcmp(version, only) == 0)) && !read_layer(layer, p, error)) {
            if (layers) {
                hg_prefix_error(error, "layer %zu", i + 1);
            }
            return false;
        }
    }
    return p->edition_count > 0 || HG_FAIL(error, "\"only\" names no layer's version");
}

/// Takes over `json`, which is NULL after a failure.
static bool read_provider(json_object *json, const char *label, hg_provider *p, hg_error *error) {
    *p = (hg_provider){.label = hg_copy_text(label)};
    const bool ok = json && read_service(json, p, error) && read_grid(json, p, error) &&
                    read_values(json, p, error) && read_layers(json, p, error);
    json_object_put(json);
    if (!ok) {
        hg_prefix_error(error, "%s", label);
        error->status = HG_EXIT_FAILED;
    }
    return ok;
}

bool hg_provider_parse(const char *text, const char *path, hg_provider *provider, hg_error *error) {
    return read_provider(hg_parse_description(text, path, error), path, provider, error);
}

bool hg_provider_open(const char *name, hg_provider *provider, hg_error *error) {
    *provider = (hg_provider){0};
    json_object *built_in = hg_built_in_description(name);
    if (built_in) {
        return read_provider(built_in, name, provider, error);
    }
    if (!strpbrk(name, "./") && !hg_file_exists(name)) {
        char *list = hg_list_built_in_descriptions();
        hg_set_error(error, HG_EXIT_USAGE, "the source '%s' is no file, nor one of %s", name, list);
        free(list);
        return false;
    }
    size_t size = 0;
    char *bytes = hg_read_file(name, MAX_DESCRIPTION_BYTES, &size, error);
    char *text = bytes ? hg_decode_file(bytes, size, name, error) : NULL;
    const bool ok = text && hg_provider_parse(text, name, provider, error);
    free(text);
    free(bytes);
    return ok;
}

void hg_provider_free(hg_provider *provider) {
    for (int i = 0; i < provider->edition_count; i++) {
        free(provider->editions[i].version);
        for (int model = 0; model < HG_MODEL_COUNT; model++) {
            hg_text_list_free(&provider->editions[i].names[model]);
        }
    }
    char *const texts[] = {provider->label,  provider->title,       provider->credit,
                           provider->unit,   provider->address,     provider->variable,
                           provider->caveat, provider->cache_prefix};
    for (size_t i = 0; i < HG_COUNT(texts); i++) {
        free(texts[i]);
    }
    free(provider->editions);
    *provider = (hg_provider){0};
}

hg_service hg_provider_service(const hg_provider *provider) {
    return (hg_service){provider->address, provider->variable, provider->label};
}

double hg_provider_unit_m(const hg_provider *provider) {
    return provider->crs->is_geographic ? METRES_PER_DEG : provider->crs->unit_m;
}

double hg_finest_cell(const hg_provider *provider) {
    double finest = HUGE_VAL;
    for (int i = 0; i < provider->edition_count; i++) {
        finest = fmin(finest, provider->editions[i].cell);
    }
    return finest;
}

double hg_cell_within(const hg_provider *provider, double limit) {
    double best = hg_finest_cell(provider);
    for (int i = 0; i < provider->edition_count; i++) {
        const double cell = provider->editions[i].cell;
        best = cell <= limit * (1 + ROUNDING) ? fmax(best, cell) : best;
    }
    return best;
}
