// A shaded mesh in compact pieces of one material, each small enough for indices of 16 bits.
#pragma once

#include "prep/write/mesh/creases.h"

typedef struct {
    uint8_t material;
    size_t first_vertex, vertex_count, first_index, index_count;
    float low[3], high[3]; ///< of its positions
} hg_batch;

typedef struct {
    hg_batch *items;
    size_t count;
    uint32_t *vertices; ///< of the shaded mesh
    uint16_t *indices;  ///< from a batch's first vertex
} hg_batches;

/// `materials` is by triangle, and below `material_count`, which is at most 64.
hg_batches hg_make_batches(const hg_mesh *mesh, const hg_shaded_mesh *shaded,
                           const uint8_t *materials, int material_count);
void hg_batches_free(hg_batches *batches);
