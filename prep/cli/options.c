#include "prep/cli/options.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LARGEST_CELL_M 1e6

static const char introduction[] =
    "Turns elevation tiles into a heightmap or a 3D model. Each INPUT is a file, folder,\n"
    "archive or URL; surface models are told from terrain models.\n"
    "\n"
    "Examples:\n"
    "  hoogte-prep ~/Downloads/ahn -o city.png\n"
    "  hoogte-prep ~/Downloads/ahn --bbox 81000,454000,82500,455500 -o hague.png\n"
    "  hoogte-prep --place \"Binnenhof, Den Haag\" --size 1500 --view\n"
    "  hoogte-prep ~/Downloads/ahn --areas sites.csv -o 'out/{name}.png'\n"
    "  hoogte-prep hague.png --tidy -o hague.glb\n"
    "  hoogte-prep ~/Downloads/ahn --inspect";

static const char epilogue[] =
    "Environment:\n"
    "  HOOGTE_WCS_URL            replaces the address of the height service\n"
    "  HOOGTE_AHN_URL            likewise of AHN's own store\n"
    "  HOOGTE_COPERNICUS_URL     likewise of Copernicus\n"
    "  HOOGTE_PHOTO_URL          likewise of the aerial photo\n"
    "  HOOGTE_GEOCODER_URL       replaces the address of the place service\n"
    "  HOOGTE_TIMEOUT_S          how long a service may stay silent; default: 25\n"
    "  XDG_CACHE_HOME            downloads and views are kept in its folder hoogte\n"
    "  HOOGTE_VIEW_CACHE_GB      the most that views take up; default: 10\n"
    "\n"
    "Exit status:\n"
    "  0 for success, 1 for a failed job, 2 for a wrong call.\n";

static bool add_input(hg_prep_options *o, const char *path, hg_model model) {
    HG_APPEND(o->inputs, o->input_count, ((hg_input){path, model}));
    return true;
}

static bool take_input(void *options, const char *value, hg_error *error) {
    (void)error;
    return add_input(options, value, HG_MODEL_UNKNOWN);
}

static bool take_dsm(void *options, const char *value, hg_error *error) {
    (void)error;
    return add_input(options, value, HG_MODEL_SURFACE);
}

static bool take_dtm(void *options, const char *value, hg_error *error) {
    (void)error;
    return add_input(options, value, HG_MODEL_TERRAIN);
}

static bool take_photo(void *options, const char *value, hg_error *error) {
    (void)error;
    hg_text_list_add(&((hg_prep_options *)options)->photos, value);
    return true;
}

static bool take_minus(void *options, const char *value, hg_error *error) {
    (void)error;
    hg_text_list_add(&((hg_prep_options *)options)->earlier, value);
    return true;
}

static bool take_nodata(void *options, const char *value, hg_error *error) {
    double *nodata = &((hg_prep_options *)options)->overrides.nodata;
    *nodata = (double)NAN;
    return strcasecmp(value, "nan") == 0 ||
           hg_parse_number(value, -DBL_MAX, DBL_MAX, nodata, error);
}

static bool take_z_unit(void *options, const char *value, hg_error *error) {
    static const char *const names[] = {"m", "cm", "ft", "us-ft", NULL};
    static const double metres[] = {1, 0.01, 0.3048, 1200.0 / 3937};
    unsigned choice = 0;
    const bool ok = hg_parse_choice(value, names, &choice, error);
    ((hg_prep_options *)options)->overrides.z_unit_m = metres[choice];
    return ok;
}

static bool take_bbox(void *options, const char *value, hg_error *error) {
    hg_box *box = &((hg_prep_options *)options)->bbox;
    double edges[4] = {0};
    const bool ok = hg_parse_numbers(value, 4, edges, error);
    *box = (hg_box){edges[0], edges[1], edges[2], edges[3]};
    return ok && (hg_box_has_area(*box) ||
                  HG_MISUSE(error, "'%s' is empty; the order is XMIN,YMIN,XMAX,YMAX", value));
}

static bool take_size(void *options, const char *value, hg_error *error) {
    hg_prep_options *o = options;
    return hg_parse_size(value, HG_MIN_CELL_M, HG_MAX_COORDINATE, o->size_m, error);
}

static bool take_pixels(void *options, const char *value, hg_error *error) {
    return hg_parse_pixels(value, HG_MAX_SIDE_CELLS, ((hg_prep_options *)options)->pixels, error);
}

static bool take_shard(void *options, const char *value, hg_error *error) {
    hg_prep_options *o = options;
    const char *slash = strchr(value, '/');
    char *index = hg_format("%.*s", slash ? (int)(slash - value) : 0, value);
    const bool ok = slash &&
                    hg_parse_integer(slash + 1, 1, HG_MAX_OUTPUTS, &o->shard_count, error) &&
                    hg_parse_integer(index, 0, o->shard_count - 1, &o->shard, error);
    free(index);
    return ok || HG_MISUSE(error, "'%s' is not I/N with I from 0 to N - 1", value);
}

static bool take_range(void *options, const char *value, hg_error *error) {
    return hg_parse_range(value, ((hg_prep_options *)options)->range_m, error);
}

static bool take_without(void *options, const char *value, hg_error *error) {
    static const char *const names[HG_CLASS_COUNT + 1] = {
        [HG_CLASS_NONE] = "",      [HG_CLASS_GROUND] = "ground", [HG_CLASS_BUILDING] = "buildings",
        [HG_CLASS_TREE] = "trees", [HG_CLASS_WATER] = "",        [HG_CLASS_BRIDGE] = "bridges",
        [HG_CLASS_OTHER] = "other"};
    bool ok = true;
    for (const char *next = value; ok && next;
         next = strchr(next, ',') ? strchr(next, ',') + 1 : NULL) {
        next += strspn(next, " ");
        char *name = hg_format("%.*s", (int)strcspn(next, ","), next);
        unsigned class = 0;
        ok = hg_parse_choice(name, names, &class, error);
        ((hg_prep_options *)options)->lowered_classes |= 1U << class;
        free(name);
    }
    return ok;
}

hg_parse_result hg_parse_prep_options(int argc, char *const *argv, hg_prep_options *o,
                                      hg_error *error) {
    static const char *const packings[] = {
        [HG_GREY] = "", [HG_TERRAIN_RGB] = "terrain-rgb", [HG_TERRARIUM] = "terrarium", NULL};
    static const char *const kinds[] = {"above-ground", "surface", "terrain", NULL};
    static const char *const water_modes[] = {"auto", "off", NULL};
    static const char *const edge_rules[] = {"auto", "outside", "sea", NULL};
    static const char *const depths[] = {"8", "16", NULL};
    *o = (hg_prep_options){
        .max_download_km2 = 100, .shard_count = 1, .max_error_m = 0.25, .exaggeration = 1};
    unsigned is_water_off = false;
    unsigned is_deep = true;
    // clang-format off
    const hg_option table[] = {
        {.help = "Input"},
        {"dsm", "PATH", "a surface model: file, folder, zip or URL; repeatable", .take = take_dsm, .repeat = HG_ADDS_UP},
        {"dtm", "PATH", "a terrain model, likewise", .take = take_dtm, .repeat = HG_ADDS_UP},
        {"photo", "PATH", "a georeferenced photo, or a folder of them; also\nwrites FILE.photo.jpg; repeatable", .take = take_photo, .repeat = HG_ADDS_UP},
        {"download", NULL, "fetch the area from PDOK (the Netherlands)", &o->downloads},
        {"source", "NAME|FILE.json", "fetch it from pdok, ahn2 to ahn6, ahn (the newest),\ncopernicus (the world) or a service that you describe", .text = &o->source},
        {"find-photos", NULL, "take colour pictures among the inputs for --photo", &o->finds_photos},
        {"download-photo", NULL, "fetch PDOK's aerial photo of the map, for --photo", &o->downloads_photo},
        {"photo-source", "FILE.json", "fetch it from a service that you describe", .text = &o->photo_source},
        {"max-download", "KM2", "lift the limit of 100 square kilometres", &o->has_max_download, .integer = &o->max_download_km2, 1, HG_MAX_OUTPUTS},
        {"nodata", "V", "the value that marks holes", &o->overrides.has_nodata, .take = take_nodata},
        {"src-crs", "CRS", "the CRS of the input, such as EPSG:28992", .text = &o->source_crs},
        {"src-cell-size", "M", "the cell size of an image without a position", .number = &o->overrides.cell_size, .low = HG_MIN_CELL_M, LARGEST_CELL_M},
        {"z-unit", "UNIT", "the unit of input heights: m, cm, ft or us-ft", .take = take_z_unit},
        {"decode", "PACKING", "read heights from RGB: terrain-rgb or terrarium", .choice = &o->overrides.encoding, packings},
        {"inspect", NULL, "say what each file is and what map would be made,\nand write nothing", &o->inspects},
        {.help = "Area (x,y is easting,northing or longitude,latitude)"},
        {"bbox", "XMIN,YMIN,XMAX,YMAX", "grown to whole cells; default: all of the input", &o->has_bbox, .take = take_bbox},
        {"center", "X,Y", "the middle of the area; needs --size", &o->has_center, .number = o->center, .count = 2},
        {"place", "TEXT", "a Dutch address or place; needs --size, and\ndownloads when there is no input", .text = &o->place},
        {"size", "W[xH]", "the size of the area in metres", &o->has_size, .take = take_size},
        {"area-crs", "CRS", "of --bbox, --center and CSV areas; default: the\ninput's", .text = &o->area_crs},
        {"crs", "CRS", "of the output; default: the input's, or the local\nUTM zone for input in degrees", .text = &o->crs},
        {"resolution", "M", "resample to cells of this size", .number = &o->resolution_m, .low = HG_MIN_CELL_M, LARGEST_CELL_M},
        {"pixels", "W[xH]", "resample to this many cells", .take = take_pixels},
        {"areas", "FILE", "many areas: a CSV with name,xmin,ymin,xmax,ymax or\na vector file; -o holds {name}", .text = &o->areas},
        {"clip", "FILE", "keep what lies in the polygons of a vector file;\ngives the area when nothing else does", .text = &o->clip},
        {"clip-areas", NULL, "cut each of --areas to its own outline", &o->clips_areas},
        {"tile", "N", "cut into tiles of N cells that share one range; -o\nholds {x} and {y}", .integer = &o->tile, 1, HG_MAX_SIDE_CELLS},
        {"overlap", "N", "cells that neighbouring tiles share", .integer = &o->overlap, 0, HG_MAX_SIDE_CELLS},
        {"shard", "I/N", "do only part I, from 0, of the areas or tiles", .take = take_shard},
        {"resume", NULL, "skip outputs that are finished", &o->resumes},
        {.help = "Heights"},
        {"height", "KIND", "above-ground, surface or terrain; default:\nabove-ground with both models, else the one given", &o->has_kind, .choice = &o->kind, kinds},
        {"minus", "PATH", "subtract this earlier survey, which shows what\nchanged; repeatable", .take = take_minus, .repeat = HG_ADDS_UP},
        {"minus-source", "NAME", "likewise, and download it; see --source", .text = &o->earlier_source},
        {"water", "auto|off", "off fills water like any other hole", .choice = &is_water_off, water_modes},
        {"edge-holes", "KIND", "what nodata at the input's edge is: auto, outside\n(a clipped area) or sea; default: auto", &o->has_edge_holes, .choice = &o->edge_holes, edge_rules},
        {"sea-level", "M", "the height of that sea; implies it; default: 0", &o->has_sea_level, .number = &o->sea_level_m, .low = -HG_MAX_HEIGHT_M / 2, HG_MAX_HEIGHT_M / 2},
        {"despike", NULL, "take isolated spikes and pits for holes", &o->despikes},
        {"without", "LIST", "lower trees, buildings, bridges, other or ground\n(its noise), parted by commas, to what lies under them", .take = take_without, .repeat = HG_ADDS_UP},
        {"tidy", NULL, "round crowns, clean roof edges and no clutter, for\nprints and engines", &o->tidies},
        {"bits", "8|16", "default: 16", &o->has_bits, .choice = &is_deep, depths},
        {"range", "MIN,MAX", "a fixed range in metres; default: the true one", &o->has_range, .take = take_range},
        {.help = "Output"},
        {"output", "FILE", ".png, .r16, .raw, .tif, .stl, .obj, .glb, .3mf or\n.pmtiles", .text = &o->output, .letter = 'o', .repeat = HG_ONLY_ONCE},
        {"view", NULL, "open the result in hoogte-viewer; -o is then optional", &o->opens_viewer},
        {"cache", NULL, "in place of -o: keep the map in the cache, as a\npyramid when it is large", &o->uses_cache},
        {"pyramid", NULL, "tiles at every scale, for the viewer to stream; -o\nnames a folder", &o->writes_pyramid},
        {"preset", "ENGINE", "unreal, unity, terrain3d or blender", .choice = &o->preset, hg_preset_names},
        {"encode", "PACKING", "pack heights in RGB: terrain-rgb or terrarium", .choice = &o->encoding, packings},
        {"mask", NULL, "also write FILE.mask.png: 0 measured, 1 filled,\n2 water, 3 outside the input", &o->writes_mask},
        {"classes", NULL, "also write FILE.classes.png: 1 other, 2 ground,\n5 tree, 6 building, 9 water, 17 bridge", &o->writes_classes},
        {"preview", "FILE.png", "also write a shaded colour picture", .text = &o->preview, .repeat = HG_ONLY_ONCE},
        {.help = "Meshes"},
        {"max-error", "M", "no cell is further from the mesh; default: 0.25", &o->has_max_error, .number = &o->max_error_m, .high = HG_MAX_HEIGHT_M},
        {"max-triangles", "N", "a budget; reports the error reached", .integer = &o->max_triangles, 2, 2e9},
        {"base", "M", "a closed solid, this thick under its lowest point", .number = &o->base_m, .low = 0.001, HG_MAX_HEIGHT_M},
        {"print-size", "MM", "scale the longest side to this many millimetres", .number = &o->print_size_mm, .low = 0.001, 1e6},
        {"exaggeration", "F", "multiply the heights; default: 1", &o->has_exaggeration, .number = &o->exaggeration, .low = 0.001, 1000},
        {.help = "General"},
        {"threads", "N", "default: all cores; the result does not depend on it", .integer = &o->threads, 1, HG_MAX_THREADS},
        {"quiet", NULL, "print only warnings and errors", &o->is_quiet, .letter = 'q'},
        {"verbose", NULL, "list all files, and the time of each stage", &o->is_verbose, .letter = 'v'},
        {"json", NULL, "print one line of JSON for each output", &o->prints_json},
    };
    // clang-format on
    const hg_command command = {"hoogte-prep",   "[INPUT...] [OPTION...] -o FILE",
                                introduction,    table,
                                HG_COUNT(table), epilogue,
                                take_input};
    const hg_parse_result result = hg_parse_command_line(&command, argc, argv, o, error);
    o->finds_water = !is_water_off;
    o->bits = is_deep ? 16 : 8;
    return result;
}

void hg_prep_options_free(hg_prep_options *options) {
    free(options->inputs);
    hg_text_list_free(&options->photos);
    hg_text_list_free(&options->earlier);
}
