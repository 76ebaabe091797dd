// A stage that joins photos on the pixels of a map, whatever their CRS.
#pragma once

#include "prep/source/pictures.h"

/// Of the pictures over the box, the finest pixel; infinite when there is none.
double hg_finest_pixel(const hg_picture_list *pictures, hg_box box);

/// Colours over exactly `box`. It borrows the pictures.
hg_raster *hg_drape(const hg_picture_list *pictures, const hg_crs *crs, hg_box box,
                    const int size_px[2]);
