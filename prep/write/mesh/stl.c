#include "prep/write/mesh/stl.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "STL and glTF are written as they lie in memory");

enum { HEADER_BYTES = 80, FACET_BYTES = 50, FACETS_AT_ONCE = 1024 };

bool hg_write_stl(hg_staged_file *file, const hg_mesh *mesh, const char *title, hg_error *error) {
    char header[HEADER_BYTES + 1];
    snprintf(header, sizeof header, "%-80.80s", title);
    const uint32_t count = (uint32_t)mesh->triangle_count;
    hg_stage_write(file, header, HEADER_BYTES);
    hg_stage_write(file, &count, sizeof count);
    uint8_t facets[FACETS_AT_ONCE][FACET_BYTES] = {{0}};
    for (size_t i = 0; i < count; i++) {
        float numbers[4][3];
        hg_face_normal(mesh, i, numbers[0]);
        for (int corner = 0; corner < 3; corner++) {
            memcpy(numbers[corner + 1], mesh->positions[mesh->triangles[i][corner]],
                   sizeof *numbers);
        }
        const size_t slot = i % FACETS_AT_ONCE;
        memcpy(facets[slot], numbers, sizeof numbers);
        if (slot == FACETS_AT_ONCE - 1 || i == count - 1) {
            hg_stage_write(file, facets, (slot + 1) * FACET_BYTES);
        }
    }
    return hg_stage_check(file, error);
}
