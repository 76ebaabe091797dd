// The command line of hoogte-prep. Texts point into argv; NULL means "not given".
#pragma once

#include "common/base/command_line.h"
#include "prep/source/find.h"
#include "prep/stage/edge_holes.h"
#include "prep/write/output.h"

typedef struct {
    hg_input *inputs;
    int input_count;
    bool downloads, downloads_photo, inspects, has_max_download;
    int max_download_km2;
    hg_text_list photos, earlier; ///< paths
    const char *source;           ///< of the heights that are downloaded
    const char *photo_source, *earlier_source;
    const char *source_crs;
    hg_source_overrides overrides; ///< but for its CRS

    bool has_bbox, has_center, has_size;
    hg_box bbox;
    double center[2], size_m[2];
    const char *place, *areas, *clip, *area_crs, *crs;
    double resolution_m; ///< 0 keeps the source's cells
    int pixels[2];       ///< 0 where not given
    int tile, overlap;   ///< a tile of 0 is one output
    int shard, shard_count;
    bool resumes, clips_areas;

    bool has_kind, has_bits, has_range;
    hg_height_kind kind;
    bool finds_water, despikes, tidies;
    unsigned lowered_classes; ///< a bit for each hg_class; once settled, with those of `tidies`
    hg_edge_rule edge_holes;
    bool has_edge_holes, has_sea_level;
    double sea_level_m;
    int bits;
    double range_m[2];

    const char *output, *preview;
    hg_file_format format;
    hg_preset preset;
    hg_encoding encoding;
    bool writes_mask, writes_classes;
    bool finds_photos;
    bool opens_viewer, uses_cache; ///< the cache then gives `output`
    bool writes_pyramid;           ///< `output` is its folder, and `format` that of its tiles

    bool has_max_error, has_exaggeration;
    int max_triangles; ///< 0 for no budget
    double max_error_m, exaggeration;
    double base_m;        ///< 0 for none
    double print_size_mm; ///< 0 keeps metres

    int threads; ///< 0 for all cores
    bool is_quiet, is_verbose, prints_json;
} hg_prep_options;

/// See option_rules.h for what comes next. Release the options whatever the result.
hg_parse_result hg_parse_prep_options(int argc, char *const *argv, hg_prep_options *o,
                                      hg_error *error);
void hg_prep_options_free(hg_prep_options *options);

/// With --areas, each pyramid is one shard's work.
static inline bool hg_shards_pyramid(const hg_prep_options *options) {
    return options->writes_pyramid && !options->areas && options->shard_count > 1;
}

/// True when samples are a share of the range, and so depend on it.
static inline bool hg_samples_need_range(const hg_prep_options *options) {
    return options->encoding == HG_GREY && !hg_is_mesh(options->format);
}
