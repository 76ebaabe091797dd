#include "tests/fuzz/fuzz.h"

#include "common/base/text.h"
#include "prep/cli/area/place.h"
#include "prep/source/net/http.h"
#include "prep/source/net/wcs.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *reply = size ? (const char *)data : "";
    hg_place place;
    hg_error error;
    if (hg_parse_place_reply(reply, size, &place, &error) && place.is_found) {
        REQUIRE(isfinite(place.center[0] + place.center[1]));
    }
    hg_square_result result = {0};
    REQUIRE(hg_parse_wcs_exception(reply, size, &result) || !result.is_outside);
    char *header = hg_format("%.*s", (int)size, reply);
    REQUIRE(hg_parse_retry_after(header) >= 0);
    free(header);
    return 0;
}
