#include "tests/fuzz/fuzz.h"

#include "prep/cli/area/csv.h"
#include "prep/cli/paths.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hg_area_list areas = {0};
    hg_error error;
    if (hg_parse_csv_areas((const char *)data, size, "list", NULL, &areas, &error)) {
        hg_text_list names = hg_file_names_for(&areas);
        hg_text_list_sort(&names);
        for (int i = 0; i < areas.count; i++) {
            const char *name = names.items[i];
            REQUIRE(areas.items[i].problem || areas.items[i].is_point ||
                    hg_box_has_area(areas.items[i].box));
            REQUIRE(*name && *name != '.' && !strchr(name, '/') && hg_is_utf8(name));
            REQUIRE(i == 0 || strcmp(name, names.items[i - 1]) != 0);
        }
        hg_text_list_free(&names);
    }
    hg_area_list_free(&areas);
    return 0;
}
