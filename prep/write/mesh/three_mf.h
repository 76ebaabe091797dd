// 3MF, Z up: one object whose components are the parts, each with its name and colour.
#pragma once

#include "common/base/staged_file.h"
#include "common/raster/cells.h"
#include "prep/write/mesh/mesh.h"

typedef struct {
    bool is_in_mm;           ///< else in metres
    const char *credit;      ///< or NULL
    const char *description; ///< one line
} hg_3mf_facts;

bool hg_write_3mf(hg_staged_file *file, const hg_mesh parts[HG_CLASS_COUNT], hg_3mf_facts facts,
                  hg_error *error);
