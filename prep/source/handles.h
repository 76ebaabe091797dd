// Open files of sources. One serves one thread at a time, and only a few stay open, so that a
// folder of any size fits the limit on open files.
#pragma once

#include "prep/source/source.h"

#include <cpl_vsi.h>
#include <gdal.h>

typedef struct {
    const hg_source *source;
    GDALDatasetH dataset; ///< NULL for a source with its own samples
    hg_raster *heightmap; ///< of those samples or a mask, once they are read
    bool has_read;        ///< cells, and not only the header
    VSILFILE *tiles;      ///< see tiff_tile.h; closed with the dataset
} hg_handle;

/// An idle or a new handle. On failure hg_gdal_message has the reason. A sequential source has one
/// handle only, for which this waits: a second would decode the file from its start again.
bool hg_borrow_handle(const hg_source *source, hg_handle *handle);
void hg_return_handle(const hg_handle *handle);

/// Frees them with their handles, which a new source at the same address would take for its own.
/// No other thread may be reading.
void hg_close_sources(hg_source_list *sources);

/// Frees what was unpacked too.
void hg_close_handles(void);
