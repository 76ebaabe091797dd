// One output: what its writer is given, and what its sidecar says.
#pragma once

#include "common/base/staged_file.h"
#include "common/base/text.h"
#include "prep/source/geo/crs.h"
#include "prep/stage/scan.h"
#include "prep/write/preset.h"

typedef enum {
    HG_FORMAT_PNG,
    HG_FORMAT_RAW,
    HG_FORMAT_TIFF,
    HG_FORMAT_STL,
    HG_FORMAT_OBJ,
    HG_FORMAT_GLB,
    HG_FORMAT_3MF,
    HG_FORMAT_PMTILES
} hg_file_format;

typedef struct HG_STAMPED {
    double max_error_m;
    double base_m;        ///< 0 for none
    double print_size_mm; ///< 0 keeps metres
    double exaggeration;
    int max_triangles; ///< 0 for no budget
    bool insists_on_error, reduces;
    int tile_cells[2]; ///< of a full tile, when this is one of several that must fit; else 0
} hg_mesh_settings;

typedef struct HG_STAMPED {
    hg_file_format format;
    hg_encoding encoding;
    int bits;
    hg_preset preset;
    bool writes_mask, writes_classes;
    hg_mesh_settings mesh;
} hg_output_settings;

typedef struct {
    int tiles, max_zoom;
    hg_box bounds_deg;
    double width, height; ///< in pixels of that zoom, as the rest is
    hg_box bbox;
    double pixel_m, step_m;
} hg_web_map_facts;

/// Owns all but its CRS and the photo's file.
typedef struct {
    hg_output_settings settings;
    hg_raster *raster;
    hg_statistics statistics;
    hg_sidecar sidecar;
    const hg_crs *crs;
    hg_rect world;        ///< all tiles of the run, in cells from this one's north-west corner
    hg_text_list sources; ///< their names
    hg_text_list surveys; ///< the versions of those that were downloaded
    struct {
        hg_raster *raster;          ///< or NULL
        hg_rect pixels;             ///< the part of it that lies over this output
        const hg_staged_file *file; ///< once it is written
        double covered;             ///< then, the share of the map
    } photo;
    double offset_m; ///< of a change: what the two surveys differ by where nothing changed; or NaN
    struct {
        double origin[2], units_per_m, error_m;
        size_t triangles;
    } mesh;                   ///< set by its writer
    hg_web_map_facts web_map; ///< likewise
} hg_product;

/// A new JSON object: the sidecar with all further fields.
json_object *hg_product_json(const hg_product *product);

/// The same as a sidecar file has it. The caller frees it.
char *hg_product_text(const hg_product *product);

/// True for such a text, of an output that is no PNG, as it was written.
bool hg_is_unedited(const char *sidecar_text);

void hg_product_free(hg_product *product);
