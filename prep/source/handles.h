// Open GDAL datasets. One serves one thread at a time, and only a few stay open, so that a folder
// of any size fits the limit on open files.
#pragma once

#include "prep/source/source.h"

#include <gdal.h>

/// Opens the source outside the pool, or gives NULL. hg_gdal_message then has the reason.
GDALDatasetH hg_open_dataset(const hg_source *source);

/// An idle or a new dataset, or NULL. A sequential source has one only, for which this waits:
/// a second would decode the file from its start again.
GDALDatasetH hg_borrow_dataset(const hg_source *source);
void hg_return_dataset(const hg_source *source, GDALDatasetH dataset);

void hg_close_datasets(void);
