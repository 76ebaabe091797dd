#include "prep/source/text/text_grid.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/numeric.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/pack/scratch.h"
#include "prep/source/text/points.h"
#include "prep/source/text/prj.h"
#include "prep/source/text/rows.h"
#include "prep/source/text/tiff_header.h"

#include <cpl_conv.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef enum { FOUND, SURVEYED, LOADED } progress;

struct hg_text_grid {
    char *path, *label;
    char *tiff_name; ///< under which its cells are mounted
    bool has_points, is_meant;
    hg_columns columns;

    pthread_mutex_t lock; ///< of all below
    progress progress;
    hg_grid_shape shape;
    uint64_t start; ///< of its cells in the scratch file
    char *failure;  ///< of the next step
    hg_text_fault fault;
};

/// Text formats of GDAL's own, whose lines of numbers may look like points.
static bool is_left_to_gdal(const char *path) {
    static const char *const drivers[] = {"VRT", "ISG", "GXF", "ZMap", "USGSDEM", NULL};
    return GDALIdentifyDriverEx(path, GDAL_OF_RASTER, drivers, NULL) != NULL;
}

/// NULL for a table that is tried as a grid.
static const char *name_other_table(hg_table_kind kind, const hg_columns *columns, bool is_meant) {
    if (kind == HG_LIST_OF_AREAS) {
        return "a list of areas, which goes with --areas";
    }
    if (kind == HG_TABLE_WITHOUT_Z && (!is_meant || columns->places[2] < 0)) {
        return "a table with no height column; if it has one, name it z";
    }
    return kind == HG_OTHER_TABLE && !is_meant ? "a table whose heading names no x and y" : NULL;
}

hg_text_grid *hg_text_grid_find(const char *path, const char *label, const hg_head *head,
                                bool is_meant, const char **instead) {
    *instead = NULL;
    hg_text_reader reader;
    hg_error ignored; // it comes up again on opening
    if (!hg_may_be_text(head) || !hg_text_open(path, &reader, &ignored)) {
        return NULL;
    }
    const bool is_markup = *reader.at == '<' || *reader.at == '{';
    const bool has_rows = !is_markup && hg_has_rows_header(&reader);
    hg_text_close(&reader, &ignored);
    hg_columns columns = {0};
    hg_table_kind kind = HG_NO_TABLE;
    if (!has_rows && !is_markup && hg_text_open(path, &reader, &ignored)) {
        kind = hg_find_columns(&reader, is_meant, &columns);
        hg_text_close(&reader, &ignored);
    }
    if (!has_rows && (kind == HG_NO_TABLE || is_left_to_gdal(path))) {
        return NULL;
    }
    *instead = name_other_table(kind, &columns, is_meant);
    if (*instead) {
        return NULL;
    }
    static unsigned serial; // labels may repeat
    hg_text_grid *grid = hg_alloc(1, sizeof *grid);
    *grid = (hg_text_grid){hg_copy_text(path),
                           hg_copy_text(label),
                           hg_format("%s/%u/cells", label, serial++),
                           !has_rows,
                           is_meant,
                           columns};
    pthread_mutex_init(&grid->lock, NULL);
    return grid;
}

void hg_text_grid_destroy(hg_text_grid *grid) {
    if (grid) {
        pthread_mutex_destroy(&grid->lock);
        free(grid->path);
        free(grid->label);
        free(grid->tiff_name);
        free(grid->failure);
        free(grid);
    }
}

static uint64_t cell_bytes(const hg_text_grid *grid) {
    return hg_at(0, grid->shape.height, grid->shape.width) * sizeof(float);
}

static bool survey(hg_text_grid *grid, hg_text_reader *reader, hg_error *error) {
    if (!grid->has_points) {
        return hg_read_rows_header(reader, &grid->shape, error);
    }
    const hg_points_verdict verdict =
        hg_survey_points(reader, &grid->columns, grid->is_meant, &grid->shape, error);
    if (verdict != HG_POINTS_BROKEN && !reader->has_failed) {
        grid->fault = verdict == HG_POINTS_SCATTERED ? HG_TEXT_NO_GRID : HG_TEXT_DOUBTFUL;
    }
    return verdict == HG_POINTS_ON_GRID;
}

static void warn_of(const hg_text_grid *grid, hg_text_doubts doubts) {
    const int column = grid->columns.places[2] + 1;
    if (doubts.varying_column > 0) {
        hg_warn("%s: taking column %d as the height, but it is constant and column %d is not; "
                "name only the right one z",
                grid->label, column, doubts.varying_column);
    } else if (grid->columns.is_guess) {
        hg_warn("%s: taking column %d as the height; to be sure, give each column a name of one "
                "word, and the right one z",
                grid->label, column);
    }
    if (doubts.is_cut || doubts.ends_in_row) {
        hg_warn("%s: it ends in the middle of %s; was the download cut off?", grid->label,
                doubts.is_cut ? "a height, which is taken for a hole" : "a row");
    }
    if (doubts.clashes > 0) {
        hg_warn("%s: a point is given again with another height, %" PRIu64
                " times; taking the highest",
                grid->label, doubts.clashes);
    }
}

static bool load(hg_text_grid *grid, hg_text_reader *reader, hg_error *error) {
    grid->start = hg_scratch_reserve(cell_bytes(grid));
    hg_text_doubts doubts = {0};
    const bool ok =
        grid->has_points
            ? hg_read_points(reader, &grid->columns, &grid->shape, grid->start, &doubts, error)
            : hg_read_rows(reader, &grid->shape, grid->start, &doubts.is_cut, error);
    if (ok) {
        warn_of(grid, doubts);
    }
    return ok;
}

/// Makes the pass through the file that leads to `wanted`, unless that was tried.
static bool reach(hg_text_grid *grid, progress wanted, hg_error *error) {
    pthread_mutex_lock(&grid->lock);
    if (grid->progress < wanted && !grid->failure) {
        hg_text_reader reader;
        bool ok = hg_text_open(grid->path, &reader, error);
        if (ok) {
            ok = wanted == SURVEYED ? survey(grid, &reader, error) : load(grid, &reader, error);
            ok &= hg_text_close(&reader, error);
        }
        grid->progress = ok ? wanted : grid->progress;
        grid->failure = ok ? NULL : hg_copy_text(error->message);
        hg_gdal_reset(); // so that this failure is the first that GDAL hears of
    }
    const bool ok = grid->progress >= wanted || HG_FAIL(error, "%s", grid->failure);
    pthread_mutex_unlock(&grid->lock);
    return ok;
}

static bool read_as_tiff(void *context, void *data, size_t size, uint64_t offset, hg_error *error) {
    hg_text_grid *grid = context;
    size_t done = 0;
    if (offset < HG_TIFF_HEADER_BYTES) {
        uint8_t header[HG_TIFF_HEADER_BYTES];
        hg_write_tiff_header(grid->shape.width, grid->shape.height, header);
        done = size < sizeof header - offset ? size : sizeof header - offset;
        memcpy(data, header + offset, done);
    }
    return done == size ||
           (reach(grid, LOADED, error) &&
            hg_scratch_read((uint8_t *)data + done, size - done,
                            grid->start + offset + done - HG_TIFF_HEADER_BYTES, error));
}

static char *notes_path(const char *path) {
    return hg_format("%s.aux.xml", path);
}

/// With GDAL's notes beside the text file as its own, for a CRS, a scale or a unit.
static GDALDatasetH open_cells(hg_text_grid *grid) {
    char *notes_name = notes_path(grid->tiff_name);
    char *notes = notes_path(grid->path);
    pthread_mutex_lock(&grid->lock);
    if (!hg_is_name_taken(grid->tiff_name)) {
        hg_mount(notes_name, (hg_content){notes});
        hg_mount(grid->tiff_name, (hg_content){.read = read_as_tiff,
                                               .context = grid,
                                               .size = HG_TIFF_HEADER_BYTES + cell_bytes(grid)});
    }
    pthread_mutex_unlock(&grid->lock);
    char *path = hg_mounted_path(grid->tiff_name);
    static const char *const drivers[] = {"GTiff", NULL};
    const char *const siblings[] = {"cells", hg_stream_size(notes) > 0 ? "cells.aux.xml" : NULL,
                                    NULL};
    GDALDatasetH cells =
        GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, drivers, NULL, siblings);
    free(path);
    free(notes);
    free(notes_name);
    return cells;
}

static void describe(const hg_text_grid *grid, GDALDatasetH dataset) {
    hg_grid_shape shape = grid->shape;
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    int has_notes = 0;
    GDALGetRasterNoDataValue(band, &has_notes);
    if (shape.has_nodata && !(has_notes && grid->has_points)) {
        GDALSetRasterNoDataValue(band, shape.nodata);
    }
    if (shape.scale != 1) {
        GDALSetRasterScale(band, shape.scale);
    }
    hg_apply_prj(grid->path, dataset, shape.affine);
    GDALSetGeoTransform(dataset, shape.affine);
}

GDALDatasetH hg_text_grid_open(hg_text_grid *grid) {
    hg_error error;
    if (!reach(grid, SURVEYED, &error)) {
        CPLError(CE_Failure, CPLE_OpenFailed, "%s", error.message);
        return NULL;
    }
    GDALDatasetH cells = open_cells(grid);
    if (!cells) {
        return NULL;
    }
    // A nameless VRT can be told a position without a file being written.
    GDALDatasetH dataset =
        GDALCreateCopy(GDALGetDriverByName("VRT"), "", cells, false, NULL, NULL, NULL);
    GDALReleaseDataset(cells);
    if (dataset) {
        describe(grid, dataset);
    }
    return dataset;
}

hg_text_fault hg_text_grid_fault(const hg_text_grid *grid) {
    return grid->fault;
}

void hg_text_grid_list_companions(const hg_text_grid *grid, hg_text_list *paths) {
    HG_APPEND(paths->items, paths->count, notes_path(grid->path));
    HG_APPEND(paths->items, paths->count, hg_prj_path(grid->path));
}
