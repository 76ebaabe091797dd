#include "prep/write/output.h"

#include "common/base/memory.h"
#include "prep/write/georeference.h"
#include "prep/write/geotiff.h"
#include "prep/write/mesh_file.h"
#include "prep/write/photo_file.h"
#include "prep/write/preview.h"
#include "prep/write/samples.h"
#include "prep/write/web_map.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/// By hg_file_format.
static const struct {
    const char *extensions[2];
    bool (*write)(hg_staged_file *file, hg_product *product, hg_error *error);
    hg_bands bands;
    bool is_mesh;
} writers[] = {
    [HG_FORMAT_PNG] = {{".png"}, hg_write_png_heightmap, .bands = 1U << HG_CLASSES},
    [HG_FORMAT_RAW] = {{".r16", ".raw"}, hg_write_raw_heightmap},
    [HG_FORMAT_TIFF] = {{".tif", ".tiff"}, hg_write_geotiff},
    [HG_FORMAT_STL] = {{".stl"}, hg_write_stl_file, .is_mesh = true},
    [HG_FORMAT_OBJ] = {{".obj"}, hg_write_obj_file, .is_mesh = true},
    [HG_FORMAT_GLB] = {{".glb"}, hg_write_glb_file, 1U << HG_CLASSES, .is_mesh = true},
    [HG_FORMAT_3MF] = {{".3mf"},
                       hg_write_3mf_file,
                       1U << HG_CLASSES | 1U << HG_GROUND,
                       .is_mesh = true},
    [HG_FORMAT_PMTILES] = {{".pmtiles"}, hg_write_web_map},
};

bool hg_find_format(const char *path, hg_file_format *format, hg_error *error) {
    for (*format = 0; *format < HG_COUNT(writers); ++*format) {
        const char *const *extensions = writers[*format].extensions;
        if (hg_ends_with(path, extensions[0]) ||
            (extensions[1] && hg_ends_with(path, extensions[1]))) {
            return true;
        }
    }
    char *known = NULL;
    for (size_t i = 0; i < HG_COUNT(writers); i++) {
        for (size_t j = 0; j < HG_COUNT(writers[i].extensions) && writers[i].extensions[j]; j++) {
            hg_append_text(&known, "%s%s", known ? ", " : "", writers[i].extensions[j]);
        }
    }
    hg_set_error(error, HG_EXIT_USAGE, "%s: the output must end in one of %s", path, known);
    free(known);
    return false;
}

bool hg_is_mesh(hg_file_format format) {
    return writers[format].is_mesh;
}

hg_bands hg_bands_for(hg_file_format format) {
    return writers[format].bands;
}

static bool check_packing(const char *path, const hg_sidecar *sidecar, hg_error *error) {
    const hg_scale scale = hg_sidecar_scale(sidecar);
    return !hg_is_packed_in_rgb(sidecar->encoding) ||
           (sidecar->min_height_m >= scale.offset_m &&
            sidecar->max_height_m <= scale.offset_m + scale.max_sample * scale.step_m) ||
           HG_FAIL(error, "%s: %s cannot hold heights of %g to %g m", path,
                   hg_encoding_names[sidecar->encoding], sidecar->min_height_m,
                   sidecar->max_height_m);
}

/// With a NULL `text` the companion is absent.
static bool stage_companion(hg_staged_file *file, const char *path, const char *suffix, char *text,
                            hg_error *error) {
    char *name = hg_format("%s%s", path, suffix);
    bool ok = true;
    if (text) {
        ok = hg_stage_text(file, name, text, error);
    } else {
        hg_stage_absence(file, name);
    }
    free(name);
    free(text);
    return ok;
}

static bool stage_labels(hg_staged_file *file, const char *path, const hg_product *product,
                         hg_label_image image, hg_error *error) {
    const bool is_mask = image == HG_MASK_IMAGE;
    const bool is_wanted = is_mask ? product->sidecar.mask : product->sidecar.classes;
    return stage_companion(file, path, is_mask ? HG_MASK_SUFFIX : HG_CLASSES_SUFFIX,
                           is_wanted ? hg_copy_text("") : NULL, error) &&
           (!is_wanted || hg_write_labels(file, product, image, error));
}

bool hg_write_output(hg_staged_file files[HG_FILE_COUNT], hg_product *product, hg_error *error) {
    hg_staged_file *main = &files[HG_MAIN_FILE];
    hg_sidecar *sidecar = &product->sidecar;
    const char *path = main->path;
    const bool is_png = product->settings.format == HG_FORMAT_PNG; // which has checksums of its own
    return check_packing(path, sidecar, error) &&
           hg_stage_photo(&files[HG_PHOTO_FILE], path, product, error) &&
           writers[product->settings.format].write(main, product, error) &&
           (is_png || hg_find_checksum(main->stream, &sidecar->file) ||
            HG_FAIL(error, "%s: cannot write: %s", path, strerror(errno))) &&
           stage_labels(&files[HG_MASK_FILE], path, product, HG_MASK_IMAGE, error) &&
           stage_labels(&files[HG_CLASSES_FILE], path, product, HG_CLASS_IMAGE, error) &&
           stage_companion(&files[HG_AUX_FILE], path, HG_AUX_SUFFIX,
                           is_png ? hg_aux_xml(sidecar, product->crs) : NULL, error) &&
           (!files[HG_PREVIEW_FILE].path ||
            hg_write_preview(&files[HG_PREVIEW_FILE], product, error)) &&
           stage_companion(&files[HG_SIDECAR_FILE], path, HG_SIDECAR_SUFFIX,
                           hg_product_text(product), error) &&
           hg_stage_commit(files, HG_FILE_COUNT, error);
}
