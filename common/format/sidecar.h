// The JSON that says what a heightmap's samples mean. docs/format.md describes it.
#pragma once

#include "common/base/json.h"
#include "common/format/checksum.h"
#include "common/format/encoding.h"
#include "common/raster/box.h"

enum { HG_FORMAT_VERSION = 1 };

/// The names of a heightmap's companions end in these.
#define HG_SIDECAR_SUFFIX ".json"
#define HG_MASK_SUFFIX ".mask.png"
#define HG_CLASSES_SUFFIX ".classes.png"
#define HG_PHOTO_SUFFIX ".photo.jpg"
#define HG_AUX_SUFFIX ".aux.xml"

/// The keyword of the PNG text chunk that repeats the sidecar.
#define HG_SIDECAR_KEYWORD "hoogte-heightmap"

/// Likewise of the chunk in which a preview has its heightmap's job_id.
#define HG_PREVIEW_KEYWORD "hoogte-preview"

/// And of that in which an image of labels has its heightmap's heights_id.
#define HG_MASK_KEYWORD "hoogte-mask"

/// A photo has the same in a comment that starts so.
#define HG_PHOTO_COMMENT "hoogte-photo "

typedef enum { HG_ABOVE_GROUND, HG_SURFACE, HG_TERRAIN, HG_CHANGE } hg_height_kind;

/// By hg_height_kind, ending with NULL.
extern const char *const hg_height_kind_names[];

/// Where a map lies on earth.
typedef struct {
    double longitude_deg, latitude_deg;
    double north_deg; ///< true north, clockwise from the top of the map
} hg_bearings;

/// Owns its texts, each of which may be NULL.
typedef struct {
    int width, height, bits;
    double min_height_m, max_height_m;
    hg_height_kind height_kind;
    char *crs;
    hg_box bbox;
    double cell_size_m[2];
    bool has_bearings;
    hg_bearings bearings; ///< of its middle
    hg_encoding encoding;
    bool south_row_first;
    char *mask, *classes, *photo; ///< file names in the heightmap's folder
    char *credit;                 ///< whom to thank for the data
    char *heights_id;             ///< ties a sidecar to its image
    char *job_id; ///< a stamp of how it was made, from the input within `input_bbox`
    hg_box input_bbox;
    hg_checksum file; ///< of a main file that is no PNG; 0 bytes when it is not stated
} hg_sidecar;

/// A new JSON object with these fields, to which a writer may add more.
json_object *hg_sidecar_to_json(const hg_sidecar *sidecar);

/// Only `job_id`, `input_bbox` and `file`, which a mesh has too.
void hg_read_origin(const json_object *json, hg_sidecar *sidecar);

bool hg_sidecar_from_json(const json_object *json, hg_sidecar *sidecar, hg_error *error);
bool hg_sidecar_parse(const char *text, size_t size, hg_sidecar *sidecar, hg_error *error);

/// From cells to the map, in GDAL's order.
void hg_geotransform(const hg_sidecar *sidecar, double affine[6]);

hg_scale hg_sidecar_scale(const hg_sidecar *sidecar);
void hg_sidecar_free(hg_sidecar *sidecar);
