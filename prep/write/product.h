// What a format's writer is given.
#pragma once

#include "common/format/sidecar.h"
#include "prep/stage/store.h"

typedef struct {
    const hg_store *store;
    const hg_sidecar *sidecar;
    const hg_crs *crs;
} hg_product;
