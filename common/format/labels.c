#include "common/format/labels.h"

#include <string.h>

const char *const hg_mark_names[HG_MARK_COUNT] = {"measured", "filled", "water", "outside"};

const hg_class_facts hg_classes[HG_CLASS_COUNT] = {
    [HG_CLASS_NONE] = {"outside", 0, {30, 30, 30}},
    [HG_CLASS_GROUND] = {"ground", 2, {214, 208, 194}},
    [HG_CLASS_BUILDING] = {"building", 6, {206, 126, 96}},
    [HG_CLASS_TREE] = {"tree", 5, {96, 140, 76}},
    [HG_CLASS_WATER] = {"water", 9, {74, 134, 168}},
    [HG_CLASS_BRIDGE] = {"bridge", 17, {128, 124, 134}},
    [HG_CLASS_OTHER] = {"other", 1, {176, 164, 128}},
};

static const uint8_t mark_colours[HG_MARK_COUNT][3] = {[HG_MEASURED] = {236, 236, 230},
                                                       [HG_FILLED] = {230, 140, 40},
                                                       [HG_WATER] = {40, 110, 200},
                                                       [HG_OUTSIDE] = {30, 30, 30}};

hg_bands hg_label_bands(hg_label_image image) {
    return (image != HG_CLASS_IMAGE ? 1U << HG_MARKS : 0) |
           (image != HG_MASK_IMAGE ? 1U << HG_CLASSES : 0);
}

int hg_label_palette(hg_label_image image, uint8_t palette[HG_MAX_PALETTE][3]) {
    memset(palette, 0, HG_MAX_PALETTE * sizeof *palette);
    if (image == HG_MASK_IMAGE) {
        memcpy(palette, mark_colours, sizeof mark_colours);
        return HG_MARK_COUNT;
    }
    if (image == HG_CLASS_IMAGE) {
        for (hg_class class = 0; class < HG_CLASS_COUNT; class ++) {
            memcpy(palette[hg_classes[class].code], hg_classes[class].colour, sizeof *palette);
        }
        return hg_classes[HG_CLASS_BRIDGE].code + 1;
    }
    for (int i = 0; i < (int)HG_MARK_COUNT * HG_CLASS_COUNT; i++) {
        palette[i][0] = (uint8_t)(i % HG_MARK_COUNT);
        palette[i][1] = hg_classes[i / HG_MARK_COUNT].code;
    }
    return (int)HG_MARK_COUNT * HG_CLASS_COUNT;
}

HG_VECTORIZED static void join(const uint8_t *restrict marks, const uint8_t *restrict classes,
                               size_t count, uint8_t *restrict indices) {
    for (size_t i = 0; i < count; i++) {
        indices[i] = (uint8_t)(marks[i] + HG_MARK_COUNT * classes[i]);
    }
}

void hg_label_indices(hg_label_image image, const hg_cells *cells, uint8_t *indices) {
    const size_t count = hg_rect_cells(cells->rect);
    if (image == HG_MASK_IMAGE) {
        memcpy(indices, cells->marks, count);
    } else if (image == HG_INNER_IMAGE) {
        join(cells->marks, cells->classes, count, indices);
    } else {
        for (size_t i = 0; i < count; i++) {
            indices[i] = hg_classes[cells->classes[i]].code;
        }
    }
}

/// A code of a later version, or of an edit, is some other thing.
static hg_class class_of_code(int code) {
    hg_class class = 0;
    while (class < HG_CLASS_OTHER && hg_classes[class].code != code) {
        class ++;
    }
    return class;
}

/// An editor may have put the palette in another order.
static int code_of_index(int index, const uint8_t (*palette)[3], int colours) {
    for (hg_class class = 0; index < colours && class < HG_CLASS_COUNT; class ++) {
        if (memcmp(palette[index], hg_classes[class].colour, sizeof *palette) == 0) {
            return hg_classes[class].code;
        }
    }
    return index;
}

hg_label_key hg_read_label_key(hg_label_image image, const uint8_t (*palette)[3], int colours) {
    hg_label_key key = {.bands = hg_label_bands(image)};
    const bool is_inner = image == HG_INNER_IMAGE;
    for (int i = 0; i < (is_inner ? colours : HG_MAX_PALETTE); i++) {
        const int mark = is_inner ? palette[i][0] : i;
        key.marks[i] = (uint8_t)(mark < HG_MARK_COUNT ? mark : HG_MEASURED);
        key.classes[i] =
            (uint8_t)class_of_code(is_inner ? palette[i][1] : code_of_index(i, palette, colours));
    }
    return key;
}
