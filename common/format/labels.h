// Marks and classes as indexed PNGs: the mask, the classes, and both in one, which travels inside
// a heightmap. docs/format.md describes them.
#pragma once

#include "common/raster/cells.h"

typedef enum { HG_MASK_IMAGE, HG_CLASS_IMAGE, HG_INNER_IMAGE, HG_LABEL_IMAGE_COUNT } hg_label_image;

enum { HG_MAX_PALETTE = 256 };

typedef struct {
    const char *name;
    uint8_t code;      ///< of the ASPRS, as in LAS files
    uint8_t colour[3]; ///< sRGB
} hg_class_facts;

/// By hg_class.
extern const hg_class_facts hg_classes[HG_CLASS_COUNT];
extern const char *const hg_mark_names[HG_MARK_COUNT];

/// The bands that such an image is made from.
hg_bands hg_label_bands(hg_label_image image);

/// Returns the number of colours.
int hg_label_palette(hg_label_image image, uint8_t palette[HG_MAX_PALETTE][3]);

/// A palette index for each cell.
void hg_label_indices(hg_label_image image, const hg_cells *cells, uint8_t *indices);

/// What each index of an image stands for.
typedef struct {
    uint8_t marks[HG_MAX_PALETTE], classes[HG_MAX_PALETTE];
    hg_bands bands; ///< which of the two it tells
} hg_label_key;

hg_label_key hg_read_label_key(hg_label_image image, const uint8_t (*palette)[3], int colours);
