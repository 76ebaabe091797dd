#include "prep/cli/option_rules.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/cli/paths.h"
#include "prep/write/mesh/solid.h"
#include "prep/write/output.h"

#include <string.h>
#include <strings.h>

typedef struct {
    bool is_broken;
    const char *message;
} rule;

static bool check(const rule *rules, size_t count, hg_error *error) {
    for (size_t i = 0; i < count; i++) {
        if (rules[i].is_broken) {
            return HG_MISUSE(error, "%s", rules[i].message);
        }
    }
    return true;
}

static bool check_area(const hg_prep_options *o, hg_error *error) {
    const int ways = o->has_bbox + o->has_center + (o->place != NULL) + (o->areas != NULL);
    const bool is_point = o->has_center || o->place;
    const rule rules[] = {
        {ways > 1, "give only one of --bbox, --center, --place and --areas"},
        {o->input_count == 0 && !o->downloads,
         "no input: name files or a folder, or use --download or --place"},
        {(o->downloads || o->downloads_photo || o->earlier_source) && o->inspects,
         "--inspect writes nothing, so it cannot download"},
        {o->has_sea_level && o->edge_holes != HG_EDGE_SEA, "--sea-level needs --edge-holes sea"},
        {o->edge_holes == HG_EDGE_SEA && !o->finds_water, "a sea does not go with --water off"},
        {o->downloads && ways == 0 && !o->clip,
         "--download needs --bbox, --center, --place, --areas or --clip"},
        {is_point && !o->has_size, "--center and --place need --size"},
        {o->has_size && !is_point && !o->areas,
         "--size needs --center or --place; see also --pixels"},
        {o->area_crs && (ways == 0 || o->place) && !o->clip,
         "--area-crs needs --bbox, --center, --areas or --clip"},
        {o->clips_areas && !o->areas, "--clip-areas needs --areas; see also --clip"},
        {o->clips_areas && o->clip, "give only one of --clip and --clip-areas"},
        {o->resolution_m > 0 && o->pixels[0] > 0, "give only one of --resolution and --pixels"},
        {o->overlap > 0 && !o->tile, "--overlap needs --tile"},
        {o->tile && o->overlap >= o->tile, "--overlap must be less than --tile"},
        {o->tile && o->areas, "give only one of --tile and --areas"},
        {o->shard_count > 1 && !o->tile && !o->areas && !o->writes_pyramid,
         "--shard needs --areas or --tile, or --pyramid"},
        {o->writes_pyramid && (o->tile || o->preset || o->bits != 16 || o->encoding != HG_GREY),
         "--pyramid has tiles of its own kind: it does not go with --tile, --preset, --encode or "
         "--bits 8"},
        {o->shard_count > 1 && o->tile && !o->has_range && hg_samples_need_range(o),
         "--shard with --tile needs a fixed --range MIN,MAX: tiles share one range, and a shard "
         "does not see the others' heights"},
    };
    return check(rules, HG_COUNT(rules), error);
}

static bool check_pattern(const hg_prep_options *o, const char *path, hg_error *error) {
    const bool has_name = strstr(path, "{name}") != NULL;
    const int axes = hg_path_holds(path, HG_TILE_X) +
                     (hg_path_holds(path, HG_TILE_Y) || hg_path_holds(path, HG_TILE_Y_UP));
    const rule rules[] = {
        {o->areas && !has_name, "with --areas the path must hold {name}"},
        {!o->areas && has_name, "{name} needs --areas"},
        {o->tile && axes < 2,
         "with --tile the path must hold {x} and {y} or {y_up}; {x:03} pads with zeros"},
        {!o->tile && axes > 0, "{x}, {y} and {y_up} need --tile"},
    };
    if (!check(rules, HG_COUNT(rules), error)) {
        hg_prefix_error(error, "%s", path);
        return false;
    }
    return true;
}

static bool check_output(const hg_prep_options *o, hg_error *error) {
    const char *output = o->output ? o->output : "";
    const bool is_packed = hg_is_packed_in_rgb(o->encoding);
    const bool is_png = o->format == HG_FORMAT_PNG;
    const bool is_web_map = o->format == HG_FORMAT_PMTILES;
    const bool shapes_mesh = o->has_max_error || o->base_m > 0 || o->max_triangles ||
                             o->print_size_mm > 0 || o->has_exaggeration;
    const rule rules[] = {
        {is_packed && !is_png && !is_web_map, "--encode needs a .png or .pmtiles output"},
        {is_web_map && o->crs, "--crs: a .pmtiles file is always in EPSG:3857"},
        {is_web_map && (o->tile || o->preset || o->writes_mask || o->writes_classes),
         "a .pmtiles output does not go with --tile, --preset, --mask or --classes"},
        {o->bits == 8 && (!hg_samples_need_range(o) || hg_ends_with(output, ".r16")),
         "--bits 8 needs a grey .png or a .raw output"},
        {shapes_mesh && !hg_is_mesh(o->format),
         "--max-error, --max-triangles, --base, --print-size and --exaggeration need a .stl, .obj, "
         ".glb or .3mf output"},
        {(o->earlier.count > 0 || o->earlier_source) && o->format == HG_FORMAT_3MF,
         "a .3mf has buildings and trees, and --minus gives none; use .stl"},
        {o->preview && !hg_ends_with(o->preview, ".png"), "--preview must name a .png file"},
        {o->preset && (is_packed || o->bits != 16),
         "--preset does not go with --encode or --bits 8"},
        {o->preset == HG_UNREAL && !is_png && o->format != HG_FORMAT_RAW,
         "--preset unreal needs a .png or .r16 output"},
        {o->preset == HG_UNITY && o->format != HG_FORMAT_RAW, "--preset unity needs a .raw output"},
        {o->preset == HG_TERRAIN3D && o->format != HG_FORMAT_RAW,
         "--preset terrain3d needs a .r16 output, as Godot reads a PNG at 8 bits"},
        {o->preset == HG_BLENDER && !is_png && o->format != HG_FORMAT_TIFF,
         "--preset blender needs a .png or .tif output"},
    };
    return check(rules, HG_COUNT(rules), error) && check_pattern(o, output, error) &&
           (!o->preview || check_pattern(o, o->preview, error));
}

static bool check_preset_size(const hg_prep_options *o, hg_error *error) {
    if (!hg_preset_sides(o->preset)) {
        return true;
    }
    if (o->tile) {
        return hg_check_preset_side(o->preset, "--tile", o->tile, error);
    }
    if (o->pixels[1] && o->pixels[1] != o->pixels[0]) {
        return HG_MISUSE(error, "--preset %s needs square --pixels", hg_preset_names[o->preset]);
    }
    return !o->pixels[0] || hg_check_preset_side(o->preset, "--pixels", o->pixels[0], error);
}

static bool check_budget(const hg_prep_options *o, hg_error *error) {
    const int least = 2 + 4 * HG_BASE_TRIANGLES_PER_BORDER_POINT;
    return o->base_m == 0 || !o->max_triangles || o->max_triangles >= least ||
           HG_FAIL(error, "--max-triangles: a solid needs at least %d triangles", least);
}

static bool check_view(const hg_prep_options *o, hg_error *error) {
    const bool is_heightmap =
        o->format == HG_FORMAT_PNG || o->format == HG_FORMAT_RAW || o->format == HG_FORMAT_TIFF;
    const bool is_for_viewer = o->opens_viewer || o->uses_cache;
    const rule rules[] = {
        {o->uses_cache && o->output, "give only one of -o and --cache"},
        {is_for_viewer && (o->areas || o->tile || o->shard_count > 1 || o->inspects),
         "--view and --cache are for one map: they do not go with --areas, --tile, --shard or "
         "--inspect"},
        {o->opens_viewer && !is_heightmap, "--view needs a heightmap or a pyramid"},
        {o->uses_cache && (o->preset || o->bits != 16 || o->encoding != HG_GREY),
         "--preset, --encode and --bits 8 need -o"},
    };
    return check(rules, HG_COUNT(rules), error);
}

static bool find_format(hg_prep_options *o, hg_error *error) {
    hg_file_format named;
    if (!o->writes_pyramid) {
        return hg_find_format(o->output, &o->format, error);
    }
    o->format = HG_FORMAT_PNG;
    return (*o->output && !hg_find_format(o->output, &named, error)) ||
           HG_MISUSE(error, "with --pyramid, -o names a folder; '%s' does not", o->output);
}

static void follow_format(hg_prep_options *options) {
    if (options->format == HG_FORMAT_TIFF && options->encoding == HG_GREY) {
        options->encoding = HG_FLOAT32;
    }
    if (options->format == HG_FORMAT_PMTILES) { // its writer projects, quicker than a warp does
        options->crs =
            options->crs && strcasecmp(options->crs, "EPSG:3857") != 0 ? options->crs : NULL;
        options->encoding = options->encoding == HG_GREY ? HG_TERRARIUM : options->encoding;
    }
}

bool hg_settle_prep_options(hg_prep_options *options, hg_error *error) {
    options->downloads |= options->source || (options->place && options->input_count == 0);
    options->downloads_photo |= options->photo_source != NULL;
    if (options->has_size && options->size_m[1] == 0) {
        options->size_m[1] = options->size_m[0];
    }
    if (options->max_triangles && !options->has_max_error) {
        options->max_error_m = 0; // the budget alone decides
    }
    options->lowered_classes |= options->tidies ? 1U << HG_CLASS_OTHER | 1U << HG_CLASS_GROUND : 0;
    if (options->has_sea_level && !options->has_edge_holes) {
        options->edge_holes = HG_EDGE_SEA;
    }
    options->uses_cache |= options->opens_viewer && !options->output;
    options->finds_photos |=
        options->uses_cache && options->photos.count == 0 && !options->downloads_photo;
    options->resumes |= options->uses_cache;
    if (!options->output && !options->inspects && !options->uses_cache) {
        return HG_MISUSE(error, "name the output with -o FILE, or use --view");
    }
    if (options->output && !find_format(options, error)) {
        return false;
    }
    follow_format(options);
    return check_view(options, error) && check_area(options, error) &&
           ((!options->output && !options->uses_cache) || check_output(options, error)) &&
           check_preset_size(options, error) && check_budget(options, error);
}
