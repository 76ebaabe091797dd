#include "prep/cli/options.h"

#include "common/base/limits.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "prep/cli/option_rules.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// clang-format off
enum {
    DSM, DTM, DOWNLOAD, MAX_DOWNLOAD, NODATA, SRC_CRS, SRC_CELL_SIZE, Z_UNIT, DECODE,
    BBOX, CENTER, PLACE, SIZE, AREA_CRS, CRS, RESOLUTION, PIXELS, AREAS, TILE, OVERLAP, SHARD, RESUME,
    HEIGHT, WATER, BITS, RANGE,
    OUTPUT, PRESET, ENCODE, MASK, PREVIEW, MAX_ERROR, MAX_TRIANGLES, BASE, PRINT_SIZE,
    THREADS, QUIET, VERBOSE, JSON,
};

static const hg_option table[] = {
    {.help = "Input"},
    {DSM, 0, "dsm", "PATH", "a surface model: file, folder, zip or URL; repeatable"},
    {DTM, 0, "dtm", "PATH", "a terrain model, likewise"},
    {DOWNLOAD, 0, "download", NULL, "fetch the area from PDOK (the Netherlands)"},
    {MAX_DOWNLOAD, 0, "max-download", "KM2", "lift the limit of 100 square kilometres"},
    {NODATA, 0, "nodata", "V", "the value that marks holes"},
    {SRC_CRS, 0, "src-crs", "CRS", "the CRS of the input, such as EPSG:28992"},
    {SRC_CELL_SIZE, 0, "src-cell-size", "M", "the cell size of an image without a position"},
    {Z_UNIT, 0, "z-unit", "UNIT", "the unit of input heights: m, cm, ft or us-ft"},
    {DECODE, 0, "decode", "PACKING", "read heights from RGB: terrain-rgb or terrarium"},
    {.help = "Area (x,y is easting,northing or longitude,latitude)"},
    {BBOX, 0, "bbox", "XMIN,YMIN,XMAX,YMAX", "grown to whole cells; default: all of the input"},
    {CENTER, 0, "center", "X,Y", "the middle of the area; needs --size"},
    {PLACE, 0, "place", "TEXT", "a Dutch address or place; needs --size, and\ndownloads when there is no input"},
    {SIZE, 0, "size", "W[xH]", "the size of the area in metres"},
    {AREA_CRS, 0, "area-crs", "CRS", "of --bbox, --center and CSV areas; default: the\ninput's"},
    {CRS, 0, "crs", "CRS", "of the output; default: the input's, or the local\nUTM zone for input in degrees"},
    {RESOLUTION, 0, "resolution", "M", "resample to cells of this size"},
    {PIXELS, 0, "pixels", "W[xH]", "resample to this many cells"},
    {AREAS, 0, "areas", "FILE", "many areas: a CSV with name,xmin,ymin,xmax,ymax or\na vector file; -o holds {name}"},
    {TILE, 0, "tile", "N", "cut into tiles of N cells that share one range; -o\nholds {x} and {y}"},
    {OVERLAP, 0, "overlap", "N", "cells that neighbouring tiles share"},
    {SHARD, 0, "shard", "I/N", "do only part I, from 0, of the areas or tiles"},
    {RESUME, 0, "resume", NULL, "skip outputs that are finished"},
    {.help = "Heights"},
    {HEIGHT, 0, "height", "KIND", "above-ground, surface or terrain; default:\nabove-ground with both models, else the one given"},
    {WATER, 0, "water", "auto|off", "off fills water like any other hole"},
    {BITS, 0, "bits", "8|16", "default: 16"},
    {RANGE, 0, "range", "MIN,MAX", "a fixed range in metres; default: the true one"},
    {.help = "Output"},
    {OUTPUT, 'o', "output", "FILE", ".png, .r16, .raw, .tif, .stl, .obj or .glb"},
    {PRESET, 0, "preset", "ENGINE", "unreal, unity, terrain3d or blender"},
    {ENCODE, 0, "encode", "PACKING", "pack heights in RGB: terrain-rgb or terrarium"},
    {MASK, 0, "mask", NULL, "also write FILE.mask.png: 0 measured, 1 filled,\n2 water, 3 outside the input"},
    {PREVIEW, 0, "preview", "FILE.png", "also write a shaded colour picture"},
    {.help = "Meshes"},
    {MAX_ERROR, 0, "max-error", "M", "no cell is further from the mesh; default: 0.25"},
    {MAX_TRIANGLES, 0, "max-triangles", "N", "a budget; reports the error reached"},
    {BASE, 0, "base", "M", "a closed solid, this thick under its lowest point"},
    {PRINT_SIZE, 0, "print-size", "MM", "scale the longest side to this many millimetres"},
    {.help = "General"},
    {THREADS, 0, "threads", "N", "default: all cores; the result does not depend on it"},
    {QUIET, 'q', "quiet", NULL, "print only warnings and errors"},
    {VERBOSE, 'v', "verbose", NULL, "list all files, and the time of each stage"},
    {JSON, 0, "json", NULL, "print one line of JSON for each output"},
};
// clang-format on

static const char epilogue[] =
    "Examples:\n"
    "  hoogte-prep --dsm R_30GZ1.tif --dtm M_30GZ1.tif \\\n"
    "      --bbox 81000,454000,82500,455500 -o hague.png\n"
    "  hoogte-prep ~/Downloads/ahn --center 4.324,52.080 --area-crs EPSG:4326 \\\n"
    "      --size 1500 -o hague.png\n"
    "  hoogte-prep --place \"Binnenhof, Den Haag\" --size 1500 -o hague.png\n"
    "  hoogte-prep ~/Downloads/ahn --areas sites.csv -o 'out/{name}.png'\n"
    "  hoogte-prep hague.png --max-error 0.25 -o hague.glb\n"
    "\n"
    "Environment:\n"
    "  HOOGTE_WCS_URL            replaces the address of the height service\n"
    "  HOOGTE_GEOCODER_URL       replaces the address of the place service\n"
    "  HOOGTE_TIMEOUT_S          how long a service may stay silent; default: 25\n"
    "  XDG_CACHE_HOME            downloads are kept in its folder hoogte\n"
    "\n"
    "Exit status:\n"
    "  0 for success, 1 for a failed job, 2 for a wrong call.\n";

hg_prep_options hg_default_prep_options(void) {
    return (hg_prep_options){.max_download_km2 = 100,
                             .shard_count = 1,
                             .finds_water = true,
                             .bits = 16,
                             .max_error_m = 0.25};
}

static bool parse_packing(const char *value, hg_encoding *encoding, hg_error *error) {
    static const char *const names[] = {"", "terrain-rgb", "terrarium", NULL};
    int choice = 0;
    const bool ok = hg_parse_choice(value, names, &choice, error);
    *encoding = (hg_encoding)choice;
    return ok;
}

static bool parse_z_unit(const char *value, double *unit_m, hg_error *error) {
    static const char *const names[] = {"m", "cm", "ft", "us-ft", NULL};
    static const double metres[] = {1, 0.01, 0.3048, 1200.0 / 3937};
    int choice = 0;
    const bool ok = hg_parse_choice(value, names, &choice, error);
    *unit_m = metres[choice];
    return ok;
}

static bool parse_bbox(const char *value, hg_box *box, hg_error *error) {
    double edges[4];
    if (!hg_parse_numbers(value, 4, edges, error)) {
        return false;
    }
    *box = (hg_box){edges[0], edges[1], edges[2], edges[3]};
    return hg_box_has_area(*box) ||
           HG_MISUSE(error, "'%s' is empty; the order is XMIN,YMIN,XMAX,YMAX", value);
}

static bool parse_shard(const char *value, hg_prep_options *options, hg_error *error) {
    const char *slash = strchr(value, '/');
    char *index = hg_format("%.*s", slash ? (int)(slash - value) : 0, value);
    const bool ok = slash &&
                    hg_parse_integer(slash + 1, 1, HG_MAX_OUTPUTS, &options->shard_count, error) &&
                    hg_parse_integer(index, 0, options->shard_count - 1, &options->shard, error);
    free(index);
    return ok || HG_MISUSE(error, "'%s' is not I/N with I from 0 to N - 1", value);
}

static bool take_input(hg_prep_options *o, int id, const char *value, hg_error *error) {
    switch (id) {
    case DOWNLOAD:
        o->downloads = true;
        return true;
    case MAX_DOWNLOAD:
        return hg_parse_integer(value, 1, HG_MAX_OUTPUTS, &o->max_download_km2, error);
    case NODATA:
        o->overrides.has_nodata = true;
        o->overrides.nodata = (double)NAN;
        return strcasecmp(value, "nan") == 0 ||
               hg_parse_number(value, -DBL_MAX, DBL_MAX, &o->overrides.nodata, error);
    case SRC_CRS:
        o->source_crs = value;
        return true;
    case SRC_CELL_SIZE:
        return hg_parse_number(value, HG_MIN_CELL_M, 1e6, &o->overrides.cell_size, error);
    case Z_UNIT:
        return parse_z_unit(value, &o->overrides.z_unit_m, error);
    case DECODE:
        return parse_packing(value, &o->overrides.encoding, error);
    default: {
        const hg_model stated = id == DSM ? HG_MODEL_SURFACE : HG_MODEL_TERRAIN;
        const hg_input input = {value, id == HG_OPERAND ? HG_MODEL_UNKNOWN : stated};
        HG_APPEND(o->inputs, o->input_count, input);
        return true;
    }
    }
}

static bool take_area(hg_prep_options *o, int id, const char *value, hg_error *error) {
    switch (id) {
    case BBOX:
        o->has_bbox = true;
        return parse_bbox(value, &o->bbox, error);
    case CENTER:
        o->has_center = true;
        return hg_parse_numbers(value, 2, o->center, error);
    case SIZE:
        o->has_size = true;
        return hg_parse_size(value, HG_MIN_CELL_M, HG_MAX_COORDINATE, o->size_m, error);
    case RESOLUTION:
        return hg_parse_number(value, HG_MIN_CELL_M, 1e6, &o->resolution_m, error);
    case PIXELS:
        return hg_parse_pixels(value, HG_MAX_SIDE_CELLS, o->pixels, error);
    case TILE:
        return hg_parse_integer(value, 1, HG_MAX_SIDE_CELLS, &o->tile, error);
    case OVERLAP:
        return hg_parse_integer(value, 0, HG_MAX_SIDE_CELLS, &o->overlap, error);
    case SHARD:
        return parse_shard(value, o, error);
    case RESUME:
        o->resumes = true;
        return true;
    default: {
        const char **texts[] = {
            [PLACE] = &o->place, [AREA_CRS] = &o->area_crs, [CRS] = &o->crs, [AREAS] = &o->areas};
        *texts[id] = value;
        return true;
    }
    }
}

static bool take_heights(hg_prep_options *o, int id, const char *value, hg_error *error) {
    int choice = 0;
    bool ok = false;
    if (id == HEIGHT) {
        ok = o->has_kind = hg_parse_choice(value, hg_height_kind_names, &choice, error);
        o->kind = (hg_height_kind)choice;
    } else if (id == WATER) {
        ok = hg_parse_choice(value, (const char *const[]){"auto", "off", NULL}, &choice, error);
        o->finds_water = choice == 0;
    } else if (id == BITS) {
        ok = hg_parse_choice(value, (const char *const[]){"8", "16", NULL}, &choice, error);
        o->bits = 8 << choice;
    } else {
        ok = o->has_range = hg_parse_range(value, o->range_m, error);
    }
    return ok;
}

static bool take_output(hg_prep_options *o, int id, const char *value, hg_error *error) {
    switch (id) {
    case OUTPUT:
        o->output = value;
        return true;
    case PREVIEW:
        o->preview = value;
        return true;
    case PRESET: {
        int choice = 0;
        const bool ok = hg_parse_choice(value, hg_preset_names, &choice, error);
        o->preset = (hg_preset)choice;
        return ok;
    }
    case ENCODE:
        return parse_packing(value, &o->encoding, error);
    case MAX_ERROR:
        o->has_max_error = true;
        return hg_parse_number(value, 0, HG_MAX_HEIGHT_M, &o->max_error_m, error);
    case MAX_TRIANGLES:
        return hg_parse_integer(value, 2, 2000000000, &o->max_triangles, error);
    case BASE:
        o->has_base = true;
        return hg_parse_number(value, 0.001, HG_MAX_HEIGHT_M, &o->base_m, error);
    case PRINT_SIZE:
        return hg_parse_number(value, 0.001, 1e6, &o->print_size_mm, error);
    case THREADS:
        return hg_parse_integer(value, 1, HG_MAX_THREADS, &o->threads, error);
    default: {
        bool *switches[] = {[MASK] = &o->writes_mask,
                            [QUIET] = &o->is_quiet,
                            [VERBOSE] = &o->is_verbose,
                            [JSON] = &o->prints_json};
        *switches[id] = true;
        return true;
    }
    }
}

static bool take(void *target, int id, const char *value, hg_error *error) {
    if (id < BBOX) {
        return take_input(target, id, value, error);
    }
    if (id < HEIGHT) {
        return take_area(target, id, value, error);
    }
    return id < OUTPUT ? take_heights(target, id, value, error)
                       : take_output(target, id, value, error);
}

hg_parse_result hg_parse_prep_options(int argc, char *const *argv, hg_prep_options *options,
                                      hg_error *error) {
    static const hg_command command = {
        "hoogte-prep",
        "[INPUT...] [OPTION...] -o FILE",
        "Turns elevation tiles into a heightmap or a 3D model. Each INPUT is a file, folder,\n"
        "zip or URL; names tell surface models from terrain models.",
        table,
        HG_COUNT(table),
        epilogue,
        take};
    *options = hg_default_prep_options();
    const hg_parse_result result = hg_parse_command_line(&command, argc, argv, options, error);
    return result == HG_PARSE_RUN && !hg_settle_prep_options(options, error) ? HG_PARSE_FAILED
                                                                             : result;
}

void hg_prep_options_free(hg_prep_options *options) {
    free(options->inputs);
}
