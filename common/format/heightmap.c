#include "common/format/heightmap.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "common/base/text.h"
#include "common/base/unicode.h"
#include "common/format/png_read.h"

#include <stdlib.h>
#include <string.h>

#define CELL_TOLERANCE 0.01  // as a share; so little may come of rounding
#define SCALE_TOLERANCE 0.25 // and so much of a grid that is used far from its home

static bool read_sidecar_file(const char *path, hg_sidecar *sidecar, hg_error *error) {
    size_t size = 0;
    char *bytes = hg_read_file(path, HG_MAX_SIDECAR_BYTES, &size, error);
    char *text = bytes ? hg_decode_file(bytes, size, path, error) : NULL;
    free(bytes);
    const bool ok = text && hg_sidecar_parse(text, strlen(text), sidecar, error);
    if (text && !ok) {
        hg_prefix_error(error, "%s: unusable sidecar", path);
    }
    free(text);
    return ok;
}

/// Metres on the ground for each unit of the box.
static double unit_of(const hg_sidecar *sidecar, int axis) {
    const hg_box box = sidecar->bbox;
    return sidecar->cell_size_m[axis] * (axis == 0 ? sidecar->width / (box.xmax - box.xmin)
                                                   : sidecar->height / (box.ymax - box.ymin));
}

/// Without PROJ, only common codes are known to be in true metres: UTM zones and national grids.
static bool is_in_metres(const char *crs) {
    static const long codes[][2] = {{2056, 2056},   {2154, 2154},   {7415, 7415},   {25828, 25838},
                                    {26901, 26923}, {27700, 27700}, {28992, 28992}, {31370, 31370},
                                    {32601, 32660}, {32701, 32760}};
    const long code =
        crs && hg_starts_with(crs, "EPSG:") ? strtol(crs + strlen("EPSG:"), NULL, 10) : 0;
    bool is_known = !crs;
    for (size_t i = 0; i < HG_COUNT(codes); i++) {
        is_known |= code >= codes[i][0] && code <= codes[i][1];
    }
    return is_known;
}

/// An edit may leave the box and the cell size at odds. The box wins, as it does in GDAL.
static void settle_cell_size(hg_heightmap *map, const hg_sidecar *original) {
    hg_sidecar *sidecar = &map->sidecar;
    map->has_original = original->crs && sidecar->crs && strcmp(original->crs, sidecar->crs) == 0;
    if (!map->has_original && !is_in_metres(sidecar->crs)) {
        return;
    }
    const double tolerance = map->has_original || !sidecar->crs ? CELL_TOLERANCE : SCALE_TOLERANCE;
    double cell_m[2];
    bool is_off = false;
    for (int axis = 0; axis < 2; axis++) {
        const double factor =
            (map->has_original ? unit_of(original, axis) : 1) / unit_of(sidecar, axis);
        cell_m[axis] =
            hg_clampd(sidecar->cell_size_m[axis] * factor, HG_MIN_CELL_M, HG_MAX_COORDINATE);
        is_off |= fabs(factor - 1) > tolerance;
    }
    if (is_off) {
        hg_warn("%s: \"cell_size_m\" and \"bbox\" in its sidecar disagree; going by the bbox, "
                "whose cells are %.6g x %.6g m",
                map->path, cell_m[0], cell_m[1]);
        memcpy(sidecar->cell_size_m, cell_m, sizeof cell_m);
    }
}

/// An edited sidecar wins over the copy in the image, but not one left from another image.
static bool find_sidecar(hg_heightmap *map, const char *embedded, hg_error *error) {
    char *beside = hg_format("%s" HG_SIDECAR_SUFFIX, map->path);
    hg_sidecar *sidecar = &map->sidecar;
    hg_sidecar copy = {0};
    const bool has_file = hg_file_exists(beside);
    bool ok = !embedded || hg_sidecar_parse(embedded, strlen(embedded), &copy, error);
    if (has_file) {
        ok = read_sidecar_file(beside, sidecar, error);
    } else if (!ok) {
        hg_prefix_error(error, "%s: unusable sidecar inside the PNG", map->path);
    }
    const bool is_foreign =
        copy.heights_id && sidecar->heights_id && strcmp(copy.heights_id, sidecar->heights_id) != 0;
    if (is_foreign) {
        hg_warn("%s belongs to another image; using the copy inside the PNG", beside);
    }
    const bool uses_copy = is_foreign || !has_file;
    if (uses_copy) {
        hg_sidecar_free(sidecar);
        *sidecar = copy;
        copy = (hg_sidecar){0};
    }
    map->has_sidecar = ok && (has_file || embedded);
    if (map->has_sidecar && map->container != HG_IN_OTHER) {
        settle_cell_size(map, uses_copy ? sidecar : &copy);
    }
    hg_sidecar_free(&copy);
    free(beside);
    return ok;
}

static bool check_png(const hg_heightmap *map, const hg_png_image *image, hg_error *error) {
    const hg_sidecar *sidecar = &map->sidecar;
    const bool is_packed = hg_is_packed_in_rgb(sidecar->encoding);
    const int bits = is_packed ? 8 : sidecar->bits;
    if (sidecar->encoding == HG_FLOAT32 || (is_packed && !image->is_rgb)) {
        return HG_FAIL(error, "%s: the sidecar is for %s, which this image cannot hold", map->path,
                       hg_encoding_names[sidecar->encoding]);
    }
    return (image->width == sidecar->width && image->height == sidecar->height &&
            image->bits == bits) ||
           HG_FAIL(
               error,
               "%s: the sidecar is for %d x %d cells at %d bits, but the image has %d x %d at %d",
               map->path, sidecar->width, sidecar->height, bits, image->width, image->height,
               image->bits);
}

static bool check_raw(const hg_heightmap *map, hg_error *error) {
    const hg_sidecar *sidecar = &map->sidecar;
    const double needed = (double)sidecar->width * sidecar->height * sidecar->bits / 8;
    FILE *file = hg_open_file(map->path, error);
    if (!file) {
        return false;
    }
    const double size = fseeko(file, 0, SEEK_END) == 0 ? (double)ftello(file) : 0;
    fclose(file);
    if (sidecar->encoding != HG_GREY) {
        return HG_FAIL(error, "%s: its sidecar is not that of a raw heightmap", map->path);
    }
    return size == needed ||
           HG_FAIL(error, "%s: %.0f bytes, where its sidecar needs %.0f", map->path, size, needed);
}

/// Takes over the path.
static void find_labels(hg_heightmap *map, hg_label_image kind, char *path) {
    static const char *const names[] = {[HG_MASK_IMAGE] = "mask",
                                        [HG_CLASS_IMAGE] = "classes",
                                        [HG_INNER_IMAGE] = "mask and classes inside it"};
    const hg_sidecar *sidecar = &map->sidecar;
    const bool is_inner = kind == HG_INNER_IMAGE;
    hg_png_image image;
    hg_error error;
    if ((is_inner ? hg_png_read_inner_header : hg_png_read_header)(path, &image, &error) &&
        ((image.width == sidecar->width && image.height == sidecar->height) ||
         HG_FAIL(&error, "%s: not the size of the heightmap", path)) &&
        (!image.is_rgb ||
         HG_FAIL(&error, "%s: it has colours, not a palette; save it as indexed", path)) &&
        (!image.mask_of || !sidecar->heights_id ||
         strcmp(image.mask_of, sidecar->heights_id) == 0 ||
         HG_FAIL(&error, "%s belongs to another heightmap", path)) &&
        ((is_inner ? hg_has_whole_inner_png : hg_is_whole_png)(path) ||
         HG_FAIL(&error, "%s: damaged PNG", path))) {
        map->label_paths[kind] = path;
        map->labels |= hg_label_bands(kind) | 1U << HG_MARKS; // the classes tell of water too
    } else {
        hg_warn("%s; going on without the %s", error.message, names[kind]);
        free(path);
    }
    hg_png_image_free(&image);
}

/// Without a name there is none.
static void find_labels_beside(hg_heightmap *map, hg_label_image kind, const char *name) {
    char *path = name ? hg_path_beside(map->path, name) : NULL;
    if (path && map->label_paths[HG_INNER_IMAGE] && !hg_file_exists(path)) {
        free(path); // the PNG travels alone
    } else if (path) {
        find_labels(map, kind, path);
    }
}

bool hg_heightmap_find(const char *path, hg_heightmap *map, hg_error *error) {
    *map = (hg_heightmap){.path = hg_copy_text(path)};
    hg_png_image image = {0};
    if (hg_ends_with(path, ".r16") || hg_ends_with(path, ".raw")) {
        map->container = HG_IN_RAW;
    } else if (hg_is_png(path)) {
        if (!hg_png_read_header(path, &image, error)) {
            return false;
        }
        map->container = HG_IN_PNG;
    }
    bool ok = find_sidecar(map, image.text, error) || map->container == HG_IN_OTHER;
    if (map->has_sidecar && map->container != HG_IN_OTHER) {
        ok = map->container == HG_IN_PNG ? check_png(map, &image, error) : check_raw(map, error);
    } else if (ok && map->container == HG_IN_PNG) {
        map->sidecar = (hg_sidecar){image.width,
                                    image.height,
                                    16,
                                    0,
                                    UINT16_MAX,
                                    HG_TERRAIN,
                                    .bbox = {0, 0, image.width, image.height},
                                    .cell_size_m = {1, 1}};
    }
    if (ok && image.has_inner) {
        find_labels(map, HG_INNER_IMAGE, hg_copy_text(path));
    }
    if (ok) {
        find_labels_beside(map, HG_MASK_IMAGE, map->sidecar.mask);
        find_labels_beside(map, HG_CLASS_IMAGE, map->sidecar.classes);
    }
    hg_png_image_free(&image);
    return ok;
}

void hg_heightmap_free(hg_heightmap *map) {
    free(map->path);
    for (int i = 0; i < HG_LABEL_IMAGE_COUNT; i++) {
        free(map->label_paths[i]);
    }
    hg_sidecar_free(&map->sidecar);
    *map = (hg_heightmap){0};
}
