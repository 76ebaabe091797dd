#include "prep/source/net/download.h"

#include "common/base/files.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "prep/source/net/remote_file.h"
#include "prep/source/net/sea.h"
#include "prep/source/net/shelf.h"
#include "prep/source/net/tiles.h"
#include "prep/source/net/transfer.h"

#include <stdlib.h>
#include <string.h>

#define ROUNDING 1e-9

typedef struct {
    hg_search search;
    const char *folder;
    hg_square_list squares;
    hg_square_search *items; ///< of the squares that were looked for so far
    int count;
} download;

static int count_needed(const download *d, hg_square_state state) {
    int count = 0;
    for (int i = 0; i < d->count; i++) {
        count += d->items[i].square.is_needed && d->items[i].state == state;
    }
    return count;
}

/// Stops at the first square past the limit, so that a huge area is refused at once.
static bool look_in_cache(download *d, int max_km2, hg_error *error) {
    const hg_provider *provider = d->search.provider;
    const double each_km2 = hg_square_cost_km2(provider->square / d->search.cell);
    bool fits = d->squares.needed <= HG_MAX_OUTPUTS;
    d->search.mode = HG_LOOK_IN_CACHE;
    for (int open = 0; fits && d->count < d->squares.count;) {
        hg_square_search s = {d->squares.items[d->count]};
        // It is whole squares that a WCS has ready, and that the next area will find in the cache.
        s.square.part =
            provider->protocol == HG_BY_WCS && s.square.is_needed ? HG_WHOLE_SQUARE : s.square.part;
        hg_search_square(&d->search, &s, error);
        HG_APPEND(d->items, d->count, s);
        open += s.square.is_needed && s.state == HG_SQUARE_OPEN;
        fits = open * each_km2 <= max_km2 + ROUNDING;
    }
    return fits || hg_refuse_download(provider, d->squares.needed, each_km2, max_km2, error);
}

static bool describe_coverages(download *d, hg_error *error) {
    const hg_provider *provider = d->search.provider;
    if (provider->protocol != HG_BY_WCS || d->search.coverages) {
        return true;
    }
    d->search.coverages =
        hg_alloc_zero((size_t)provider->edition_count, sizeof *d->search.coverages);
    for (int i = 0; i < provider->edition_count * HG_MODEL_COUNT; i++) {
        const hg_edition *edition = &provider->editions[i / HG_MODEL_COUNT];
        const hg_text_list *names = &edition->names[i % HG_MODEL_COUNT];
        if (edition->cell == d->search.cell && names->count > 0 &&
            !hg_describe_coverage(provider, names->items[0],
                                  &d->search.coverages[i / HG_MODEL_COUNT][i % HG_MODEL_COUNT],
                                  error)) {
            hg_prefix_error(error, "cannot download %s", names->items[0]);
            return false;
        }
    }
    return true;
}

typedef struct {
    const hg_search *search;
    hg_square_search **items;
    int count;
} open_list;

static bool search_open(void *context, int index, hg_error *error) {
    const open_list *open = context;
    return hg_search_square(open->search, open->items[index], error);
}

static void announce(const download *d, int count) {
    const hg_provider *provider = d->search.provider;
    const bool is_km2 = provider->square * hg_provider_unit_m(provider) == 1000;
    hg_note("downloading %s%d square%s%s of %s to %s",
            provider->protocol == HG_BY_NAME ? "from " : "", count, is_km2 ? " kilometre" : "",
            count == 1 ? "" : "s", provider->title, d->folder);
}

/// The squares under the areas, or else those around them.
static bool fetch_open(download *d, bool are_needed, hg_error *error) {
    open_list open = {&d->search};
    for (int i = 0; i < d->count; i++) {
        if (d->items[i].state == HG_SQUARE_OPEN && d->items[i].square.is_needed == are_needed) {
            HG_APPEND(open.items, open.count, &d->items[i]);
        }
    }
    if (open.count > 0 && are_needed) {
        announce(d, open.count);
    }
    d->search.mode = HG_ASK_SERVICE;
    hg_remote_files_start();
    const bool ok = open.count == 0 || (describe_coverages(d, error) &&
                                        hg_transfer(open.count, search_open, &open, error));
    free(open.items);
    return ok;
}

/// A store that has moved, or that turns us away, answers as it does for a missing name. So such an
/// answer holds only when the store still serves a file that it is known to have.
static bool confirm_missing(const download *d, hg_error *error) {
    const hg_provider *provider = d->search.provider;
    const char *known_name = NULL;
    bool has_news = false;
    for (int i = 0; i < d->count; i++) {
        known_name = known_name ? known_name : d->items[i].known_name;
        has_news |= d->items[i].missing.count > 0;
    }
    bool ok = !has_news || !known_name || provider->protocol != HG_BY_NAME ||
              hg_check_tile_is_served(provider, known_name, error);
    for (int i = 0; ok && known_name && i < d->count; i++) {
        for (int j = 0; ok && j < d->items[i].missing.count; j++) {
            ok = hg_note_missing(d->items[i].missing.items[j], error);
        }
        hg_text_list_free(&d->items[i].missing);
    }
    return ok;
}

/// Forgets what the service said was missing, and goes by the cache alone. False when that leaves a
/// square open that is needed.
static bool make_do(download *d, bool with_needed) {
    d->search.mode = HG_MAKE_DO;
    for (int i = 0; i < d->count; i++) {
        hg_square_search *s = &d->items[i];
        hg_error unused;
        if (with_needed || !s->square.is_needed) {
            const hg_square square = s->square;
            hg_square_search_free(s);
            *s = (hg_square_search){square};
            hg_search_square(&d->search, s, &unused);
        }
    }
    return count_needed(d, HG_SQUARE_OPEN) == 0;
}

static bool lacks_surroundings(const download *d) {
    bool is_open = false;
    for (int i = 0; i < d->count; i++) {
        is_open |= d->items[i].state == HG_SQUARE_OPEN;
    }
    return is_open;
}

static bool fetch_all(download *d, hg_error *error) {
    const bool has_needed = fetch_open(d, true, error) && confirm_missing(d, error);
    const bool is_worth_more =
        count_needed(d, HG_SQUARE_FOUND) > 0 || d->search.provider->is_missing_sea;
    if (has_needed &&
        (!is_worth_more || (fetch_open(d, false, error) && confirm_missing(d, error)))) {
        return true;
    }
    if (!make_do(d, !has_needed)) {
        return false;
    }
    if (lacks_surroundings(d)) {
        hg_warn("%s; going on without the ground around the area, so holes near its edge may be "
                "filled less well",
                error->message);
    } else {
        hg_note("%s; going on with the cache, which may not have the newest", error->message);
    }
    return true;
}

static bool refuse_nothing(const download *d, hg_error *error) {
    const hg_provider *provider = d->search.provider;
    const char *reason = NULL;
    for (int i = 0; i < d->count; i++) {
        reason = d->items[i].square.is_needed && d->items[i].reason ? d->items[i].reason : reason;
    }
    if (count_needed(d, HG_SQUARE_EMPTY) > 0) {
        return HG_FAIL(error, "%s has no heights in this area: it lies abroad, or in open water",
                       provider->title);
    }
    if (provider->protocol == HG_BY_NAME && d->squares.needed > 0) {
        const hg_service service = hg_provider_service(provider);
        hg_set_error(error, HG_EXIT_FAILED,
                     "%s may not cover this area, or the store refuses us: %s%s", provider->title,
                     reason ? "every name gets " : "every name was missing in the past week",
                     reason ? reason : "");
        hg_blame_service(&service, error);
        return false;
    }
    char *extent = hg_format("it covers " HG_BOX_FORMAT, HG_BOX_VALUES(provider->extent));
    reason = reason || d->squares.needed > 0 ? reason : extent;
    hg_set_error(
        error, HG_EXIT_FAILED,
        "the area lies outside the extent of %s, which is in %s; for other coordinates use "
        "--area-crs%s%s",
        provider->title,
        strchr(provider->crs->name, '[') ? provider->crs->title : provider->crs->name,
        reason ? "; " : "", reason ? reason : "");
    free(extent);
    return false;
}

static bool add_sea(download *d, hg_error *error) {
    const hg_provider *provider = d->search.provider;
    bool ok = true;
    for (int i = 0; ok && i < d->count; i++) {
        ok = d->items[i].state != HG_SQUARE_MISSING ||
             hg_make_sea(&d->search, d->items, d->count, &d->items[i], error);
    }
    const int seas = count_needed(d, HG_SQUARE_MISSING);
    hg_error text;
    hg_set_error(&text, HG_EXIT_OK,
                 "%s has no tile for %d of %.0f squares; that is taken for sea at 0 m%s%s",
                 provider->title, seas, d->squares.needed, provider->caveat ? ", but " : "",
                 provider->caveat ? provider->caveat : "");
    if (ok && seas == d->squares.needed) {
        const hg_service service = hg_provider_service(provider);
        hg_blame_service(&service, &text);
        hg_warn("%s", text.message);
    } else if (ok && seas > 0) {
        hg_note("%s", text.message);
    }
    return ok;
}

static void append_squares(char **list, const char *version, const char *words, int count) {
    if (count > 0) {
        hg_append_text(list, "%s%s %s %d square%s", *list ? ", " : "", version, words, count,
                       count == 1 ? "" : "s");
    }
}

static void report_versions(const download *d) {
    const hg_provider *provider = d->search.provider;
    char *list = NULL;
    for (const hg_edition *e = provider->editions; e < provider->editions + provider->edition_count;
         e++) {
        int count = 0;
        int rests = 0;
        for (const hg_square_search *s = d->items; s < d->items + d->count; s++) {
            const bool counts = s->square.is_needed && s->state == HG_SQUARE_FOUND &&
                                e->cell == d->search.cell && *e->version;
            count += counts && s->edition == e;
            rests += counts && hg_text_list_has(&s->older_versions, e->version);
        }
        append_squares(&list, e->version, "for", count);
        append_squares(&list, e->version, "for the rest of", rests);
    }
    if (list) {
        hg_note("using %s, in cells of %.3g m", list,
                d->search.cell * hg_provider_unit_m(provider));
    }
    free(list);
}

static void report(const download *d) {
    const hg_provider *provider = d->search.provider;
    report_versions(d);
    const int empty = count_needed(d, HG_SQUARE_EMPTY);
    if (empty > 0) {
        hg_note("%s has no heights in %d of %.0f squares, which count as outside; the sea and wide "
                "lakes look the same as land abroad",
                provider->title, empty, d->squares.needed);
    }
    const int missing = count_needed(d, HG_SQUARE_MISSING);
    if (missing > 0 && provider->protocol == HG_BY_NAME && !provider->is_missing_sea) {
        hg_note("%s does not cover %d of %.0f squares, which count as outside", provider->title,
                missing, d->squares.needed);
    }
    bool had_zeros = false;
    for (int i = 0; i < d->count; i++) {
        had_zeros |= d->items[i].state == HG_SQUARE_FOUND && d->items[i].had_zeros;
    }
    if (had_zeros) {
        hg_warn(
            "%s came without a nodata tag, so cells of exactly 0 are taken as holes; \"nodata\" "
            "in a --source file settles it",
            provider->title);
    }
}

static void collect_paths(const download *d, hg_downloads *paths) {
    hg_text_list *lists[] = {
        [HG_SURFACE_NAMES] = &paths->surface, [HG_TERRAIN_NAMES] = &paths->terrain};
    for (const hg_square_search *s = d->items; s < d->items + d->count; s++) {
        const bool is_sea = s->state == HG_SQUARE_MISSING && d->search.provider->is_missing_sea;
        for (int model = 0; model < HG_MODEL_COUNT; model++) {
            if ((s->state == HG_SQUARE_FOUND || is_sea) && s->paths[model]) {
                hg_text_list_add(lists[model], s->paths[model]);
            }
            for (int i = 0; s->state == HG_SQUARE_FOUND && i < s->remainders[model].count; i++) {
                hg_text_list_add(lists[model], s->remainders[model].items[i]);
            }
        }
    }
}

bool hg_download(const hg_provider *provider, hg_download_plan plan, hg_downloads *paths,
                 bool *has_nothing, hg_error *error) {
    *paths = (hg_downloads){0};
    *has_nothing = false;
    char *folder = hg_cache_folder(error);
    if (!folder) {
        return false;
    }
    char *prefix = hg_format("%s/%s", folder, provider->cache_prefix);
    download d = {{provider, prefix, plan.cell},
                  folder,
                  hg_list_squares(provider, provider->square, plan.areas, plan.area_count)};
    bool ok = look_in_cache(&d, plan.max_km2, error) && fetch_all(&d, error);
    const int seas = provider->is_missing_sea ? count_needed(&d, HG_SQUARE_MISSING) : 0;
    *has_nothing = ok && count_needed(&d, HG_SQUARE_FOUND) + seas == 0;
    ok = ok && (!*has_nothing || refuse_nothing(&d, error)) &&
         (!provider->is_missing_sea || add_sea(&d, error));
    if (ok) {
        report(&d);
        collect_paths(&d, paths);
    }
    for (int i = 0; i < d.count; i++) {
        hg_square_search_free(&d.items[i]);
    }
    free(d.items);
    free(d.squares.items);
    free(d.search.coverages);
    free(prefix);
    free(folder);
    return ok;
}

void hg_downloads_free(hg_downloads *paths) {
    hg_text_list_free(&paths->surface);
    hg_text_list_free(&paths->terrain);
}
