#include "tests/fuzz/fuzz.h"

#include "common/format/photo.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hg_error error;
    hg_cells *whole = hg_decode_photo(data, size, NULL, 1, &error);
    hg_cells *half = hg_decode_photo(data, size, "0123456789abcdef", 2, &error);
    REQUIRE(!half || !whole || half->rect.width == (whole->rect.width + 1) / 2);
    free(half);
    free(whole);
    return 0;
}
