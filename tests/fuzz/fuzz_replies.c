#include "tests/fuzz/fuzz.h"

#include "common/base/text.h"
#include "prep/cli/area/place.h"
#include "prep/cli/area/place_words.h"
#include "prep/source/net/http.h"
#include "prep/source/net/ogc.h"
#include "prep/source/net/wcs.h"

#include <cpl_error.h>
#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CPLSetErrorHandler(CPLQuietErrorHandler);
    const char *reply = size ? (const char *)data : "";
    hg_place place;
    hg_error error;
    if (hg_parse_place_reply(reply, size, &place, &error) && place.is_found) {
        REQUIRE(isfinite(place.center[0] + place.center[1]));
        hg_names_place(place.others, place.name);
    }
    hg_ogc_exception exception;
    REQUIRE(hg_parse_ogc_exception(reply, size, &exception) || !exception.is_outside);
    const hg_coverage coverage = hg_parse_coverage(reply, size, size % 2);
    REQUIRE(hg_box_has_area(coverage.extent));
    REQUIRE(!coverage.is_described || isfinite(hg_box_area(coverage.extent)));
    char *header = hg_format("%.*s", (int)size, reply);
    REQUIRE(hg_parse_retry_after(header) >= 0);
    hg_content_range range;
    REQUIRE(!hg_parse_content_range(header, &range) ||
            (range.size > 0 && range.offset + range.size <= range.total));
    free(header);
    return 0;
}
