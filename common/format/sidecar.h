// The JSON that says what a heightmap's samples mean. docs/format.md describes it.
#pragma once

#include "common/base/json.h"
#include "common/format/encoding.h"
#include "common/raster/box.h"

enum { HG_FORMAT_VERSION = 1 };

/// The keyword of the PNG text chunk that repeats the sidecar.
#define HG_SIDECAR_KEYWORD "hoogte-heightmap"

typedef enum { HG_ABOVE_GROUND, HG_SURFACE, HG_TERRAIN } hg_height_kind;

/// By hg_height_kind, ending with NULL.
extern const char *const hg_height_kind_names[];

/// Owns its texts, each of which may be NULL.
typedef struct {
    int width, height, bits;
    double min_height_m, max_height_m;
    hg_height_kind height_kind;
    char *crs;
    hg_box bbox;
    double cell_size_m[2];
    hg_encoding encoding;
    bool south_row_first;
    char *mask;       ///< a file name in the heightmap's folder
    char *credit;     ///< whom to thank for the data
    char *heights_id; ///< ties a sidecar to its image
} hg_sidecar;

/// A new JSON object with these fields, to which a writer may add more.
json_object *hg_sidecar_to_json(const hg_sidecar *sidecar);

bool hg_sidecar_from_json(const json_object *json, hg_sidecar *sidecar, hg_error *error);
bool hg_sidecar_parse(const char *text, size_t size, hg_sidecar *sidecar, hg_error *error);

/// Finds the sidecar of the heightmap at `path`: the file beside it, or else the `embedded` copy,
/// which may be NULL. `*found` is false when there is neither.
bool hg_sidecar_find(const char *path, const char *embedded, hg_sidecar *sidecar, bool *found,
                     hg_error *error);

/// Where the mask that the sidecar names should be, or NULL. The caller frees it.
char *hg_sidecar_mask_path(const hg_sidecar *sidecar, const char *heightmap_path);

hg_scale hg_sidecar_scale(const hg_sidecar *sidecar);
void hg_sidecar_free(hg_sidecar *sidecar);
