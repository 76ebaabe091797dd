#include "tests/fuzz/fuzz.h"

#include "prep/source/geo/gdal.h"
#include "prep/source/net/pattern.h"
#include "prep/source/net/shelf.h"
#include "prep/source/net/squares.h"

#include <string.h>

/// Whatever the name, its file lies in one folder below the source's own.
static void check_name(const hg_provider *provider, const char *pattern, hg_box box) {
    const bool is_file = provider->protocol == HG_BY_NAME;
    char *name = is_file ? hg_fill_pattern(pattern, box.xmin, box.ymin) : hg_copy_text(pattern);
    char *stem = is_file ? hg_stem_of_file("", name) : hg_stem_of_square("a/", name, box);
    const char *slash = strchr(stem, '/');
    REQUIRE(slash && stem[0] != '.' && slash[1] != '.' && !strchr(slash + 1, '/'));
    REQUIRE(strlen(slash) < 200);
    char *path = hg_escape_for_url(name, "/");
    REQUIRE(!strpbrk(path, "?#& \r\n"));
    free(path);
    free(stem);
    free(name);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static bool is_started;
    if (!is_started) {
        hg_gdal_start();
        is_started = true;
    }
    char *text = hg_format("%.*s", (int)size, size ? (const char *)data : "");
    hg_provider provider;
    hg_error error;
    if (hg_provider_parse(text, "../own.json", &provider, &error)) {
        REQUIRE(provider.edition_count > 0 && provider.credit && provider.address);
        REQUIRE(hg_starts_with(provider.cache_prefix, "own-"));
        const hg_box box =
            hg_box_around(provider.origin[0], provider.origin[1], provider.square, provider.square);
        hg_square_list squares =
            hg_list_squares(&provider, provider.square, &(hg_wanted_area){box, box}, 1);
        for (int i = 0; i < squares.count; i++) {
            REQUIRE(hg_rect_contains(HG_WHOLE_SQUARE, squares.items[i].part));
        }
        free(squares.items);
        for (int model = 0; model < HG_MODEL_COUNT; model++) {
            const hg_text_list *names = &provider.editions->names[model];
            for (int i = 0; i < names->count; i++) {
                check_name(&provider, names->items[i], box);
            }
        }
    }
    hg_provider_free(&provider);
    free(text);
    return 0;
}
