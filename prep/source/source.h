// One raster file, and what it takes to turn its cells into metres.
#pragma once

#include "common/base/text.h"
#include "common/format/heightmap.h"
#include "common/raster/tiled.h"
#include "prep/source/geo/datum.h"
#include "prep/source/names.h"
#include "prep/source/text/text_grid.h"

/// What the user states about all files.
typedef struct {
    bool has_nodata;
    double nodata;
    const hg_crs *crs;
    double z_unit_m;       ///< 0 leaves it to the file
    double cell_size;      ///< for a file without a position; 0 when not stated
    hg_encoding encoding;  ///< HG_GREY, unless heights are packed in RGB
    bool spares_downloads; ///< the job has files of the user's as well, and those are meant
} hg_source_overrides;

#define HG_KIND_TAG "HOOGTE_HEIGHT_KIND" // a GeoTIFF's metadata item, for when its sidecar is lost

typedef enum { HG_USABLE, HG_DAMAGED, HG_NOT_ELEVATION, HG_PASSED_OVER } hg_source_state;

/// What a file is about. The first that there is explains a folder without heights.
typedef enum { HG_MAYBE_HEIGHTS, HG_OTHER_DATA, HG_CLUTTER } hg_topic;

/// How a file's numbers become metres.
typedef struct HG_STAMPED {
    double scale, offset_m;
    float nodata;
    float replaced_tag; ///< that is no height either, or NaN
    hg_encoding encoding;
    int band;
    int mask_band; ///< 0 for none, -1 for GDAL's mask of band 1
    bool has_nodata, has_nan_tag, trusts_nodata, is_south_up, is_signed_byte;
    bool seeks_voids;  ///< the user stated no nodata value
    bool keeps_blends; ///< the user stated that it is NaN, which leaves none
} hg_decoding;

typedef enum { HG_FOUND_VOIDS, HG_FOUND_BLENDS, HG_FOUND_ZEROS, HG_FOUND_JUMPS } hg_source_finding;

typedef struct hg_source {
    // Where it is.
    char *path;               ///< as GDAL opens it
    char *label;              ///< as the user knows it
    char *name;               ///< without folder or query
    const char *short_label;  ///< the end of `label`: `name`, after the archives that it is in
    char *file;               ///< the local file or archive that holds it, or NULL
    int rank;                 ///< the input that it came from; earlier ones win where tiles overlap
    bool is_named, is_stated; ///< the user named this very file; the user stated its model
    bool is_packed;           ///< in an archive, or compressed
    bool is_gzip_stream;
    hg_text_grid *text_grid; ///< or NULL; a second half borrows that of the first
    hg_name_hints hints;
    const char *why; ///< it has that model, when no flag, name or folder says so
    hg_source_state state;
    hg_topic topic;
    char *reason; ///< why it is not usable

    // What it holds, seen north row first.
    int width, height;
    double affine[6]; ///< from cells to the map, as GDAL's geotransform
    hg_box box;
    const hg_crs *crs;
    bool lacks_position, lacks_crs, lacks_z_unit, lacks_band_name, is_sorted_by_heights;
    bool is_remote;
    bool is_second_half; ///< of a file that spans the 180th meridian
    bool has_bytes;      ///< plain 8-bit cells, as masks and shaded pictures have
    hg_tiling tiling;
    uint64_t bytes;     ///< for a gzip stream, as it is stored
    char *credit;       ///< as the file states it, or NULL
    char *survey;       ///< NULL unless prep downloaded it; then such as "AHN5", or empty
    hg_text_list parts; ///< the files that a VRT draws on
    hg_decoding decoding;
    double stated_nodata;        ///< before it was fitted to a float
    const hg_vertical *vertical; ///< or NULL
    hg_datum_shift *datum_shift; ///< onto the datum of the other sources, or NULL
    bool is_above_ground;        ///< the ground was subtracted already
    bool is_change;              ///< or an earlier survey was
    hg_heightmap heightmap;      ///< with a sidecar when Hoogte wrote it

    // State of a run.
    bool is_needed; ///< it lies in an area that was asked for, and not just beside it
    const struct hg_source *yields_to; ///< a survey of another date that lies over it, or NULL
    atomic_uint findings;              ///< a bit for each hg_source_finding that was said
    atomic_bool has_failed, is_searched;
    _Atomic float void_m;              ///< that a search of the file gave, or NaN
    _Atomic float lowest_m, highest_m; ///< that it met in tiles that are not level
    _Atomic float found_void_m;        ///< the last that was taken for a hole, or 0
    _Atomic hg_stamp files_stamp;      ///< 0 until it is asked for
} hg_source;

/// True when its samples are read by its sidecar, and not through GDAL.
static inline bool hg_has_own_samples(const hg_source *source) {
    return source->heightmap.has_sidecar && source->heightmap.container != HG_IN_OTHER;
}

/// Takes over `path`.
hg_source *hg_source_create(char *path, const char *label, const char *file);

/// Sets `state`, and `reason` to a copy.
void hg_source_reject(hg_source *source, hg_source_state state, const char *reason);

/// For a file that says what its heights are.
void hg_source_set_kind(hg_source *source, hg_height_kind kind);

/// Two files of one place, rather than neighbouring tiles.
bool hg_show_same_place(const hg_source *a, const hg_source *b);

bool hg_looks_like_degrees(const hg_source *source);
bool hg_source_is_north_up(const hg_source *source);

/// The side of a square as large as a cell, in units of the CRS.
double hg_source_cell(const hg_source *source);

/// Likewise in metres, roughly; degrees count as on the equator.
float hg_source_cell_m(const hg_source *source);

typedef struct {
    hg_source **items;
    int count;
} hg_source_list;

void hg_source_list_add(hg_source_list *list, hg_source *source);

/// Destroys the sources too, whose handles must be closed: see hg_close_sources.
void hg_source_list_destroy(hg_source_list *list);
