// All input of a run: found, probed once, and sorted into surface and terrain.
#pragma once

#include "prep/source/find.h"

typedef struct {
    hg_source_list all;              ///< owns them, usable or not
    hg_source_list surface, terrain; ///< the usable ones
    hg_height_kind kind;             ///< what the output holds
    /// How to get it. A heightmap that already is above ground is filled as a surface.
    hg_height_kind fill_kind;
    const hg_vertical *vertical; ///< that heights are brought to, or NULL
} hg_catalog;

/// `wanted` is NULL when the input decides. Release the catalog whether or not this succeeds.
bool hg_catalog_open(const hg_input *inputs, int count, const hg_source_overrides *overrides,
                     const hg_height_kind *wanted, hg_catalog *catalog, hg_error *error);
void hg_catalog_close(hg_catalog *catalog);

/// The model whose extent and cells the output takes.
const hg_source_list *hg_catalog_main(const hg_catalog *catalog);
