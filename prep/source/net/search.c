#include "prep/source/net/search.h"

#include "prep/source/net/pattern.h"
#include "prep/source/net/remainder.h"
#include "prep/source/net/shelf.h"
#include "prep/source/net/tiles.h"

#include <stdlib.h>

static void replace_text(char **text, char *replacement) {
    free(*text);
    *text = replacement;
}

/// One way to spell one model of a square.
typedef struct {
    hg_order order;
    int model;
    char *name, *stem;
} candidate;

static bool ask_service(const hg_search *search, const candidate *c, hg_square_search *s,
                        hg_square_state *state, hg_error *error) {
    const hg_provider *provider = search->provider;
    bool is_missing = false;
    const bool ok =
        provider->protocol == HG_BY_NAME
            ? hg_fetch_tile(&c->order, c->name, c->stem, &is_missing, error)
            : hg_fetch_coverage(&c->order, c->name,
                                &search->coverages[c->order.edition - provider->editions][c->model],
                                c->stem, &is_missing, error);
    *state = is_missing ? HG_SQUARE_MISSING : HG_SQUARE_FOUND;
    if (ok && is_missing) {
        hg_text_list_add(&s->missing, c->stem);
        replace_text(&s->reason, hg_copy_text(error->message));
    }
    return ok && (is_missing || hg_find_kept(&c->order, c->stem, &s->kept) ||
                  HG_FAIL(error, "%s: what was just downloaded cannot be read back", c->stem));
}

static bool try_candidate(const hg_search *search, const candidate *c, hg_square_search *s,
                          hg_square_state *state, hg_error *error) {
    *state = HG_SQUARE_OPEN;
    if (hg_find_kept(&c->order, c->stem, &s->kept)) {
        *state = HG_SQUARE_FOUND;
    } else if (hg_text_list_has(&s->missing, c->stem) ||
               hg_is_noted_missing(c->stem, search->mode == HG_MAKE_DO)) {
        *state = HG_SQUARE_MISSING;
    } else if (search->mode == HG_ASK_SERVICE && !ask_service(search, c, s, state, error)) {
        return false;
    }
    if (*state == HG_SQUARE_FOUND) {
        replace_text(&s->paths[c->model], hg_part_path(c->stem, c->order.square.part));
        replace_text(&s->known_name, hg_copy_text(c->name));
    }
    return true;
}

static bool find_model(const hg_search *search, hg_order order, int model, hg_square_search *s,
                       hg_square_state *state, hg_error *error) {
    const hg_text_list *names = &order.edition->names[model];
    const hg_box box = order.square.box;
    bool ok = true;
    *state = HG_SQUARE_MISSING;
    for (int i = 0; ok && *state == HG_SQUARE_MISSING && i < names->count; i++) {
        candidate c = {order, model};
        if (order.provider->protocol == HG_BY_NAME) {
            c.name = hg_fill_pattern(names->items[i], box.xmin,
                                     order.provider->is_named_by_north ? box.ymax : box.ymin);
            c.stem = hg_stem_of_file(search->prefix, c.name);
        } else {
            c.name = hg_copy_text(names->items[i]);
            c.stem = hg_stem_of_square(search->prefix, c.name, box);
        }
        ok = try_candidate(search, &c, s, state, error);
        free(c.stem);
        free(c.name);
    }
    return ok;
}

static bool find_models(const hg_search *search, hg_order order, hg_square_search *s,
                        hg_square_state *state, hg_error *error) {
    bool is_empty = true;
    s->had_zeros = false;
    s->has_open_edge = true;
    s->part = order.square.part;
    *state = HG_SQUARE_FOUND;
    for (int model = 0; *state == HG_SQUARE_FOUND && model < HG_MODEL_COUNT; model++) {
        if (order.edition->names[model].count == 0) {
            continue;
        }
        if (!find_model(search, order, model, s, state, error)) {
            return false;
        }
        is_empty &= s->kept.is_empty;
        s->had_zeros |= s->kept.had_zeros;
        s->has_open_edge &= s->kept.has_open_edge;
    }
    *state = *state == HG_SQUARE_FOUND && is_empty ? HG_SQUARE_EMPTY : *state;
    return true;
}

/// A part without heights may lie in a lake, whose level comes from the shores.
static bool try_edition(const hg_search *search, const hg_edition *edition, hg_square_search *s,
                        hg_square_state *state, hg_error *error) {
    hg_order order = {search->provider, edition, s->square};
    if (!find_models(search, order, s, state, error)) {
        return false;
    }
    const bool widens =
        *state == HG_SQUARE_EMPTY && s->square.is_needed && !hg_is_whole_square(s->square.part);
    order.square.part = HG_WHOLE_SQUARE;
    return !widens || find_models(search, order, s, state, error);
}

static void forget_remainders(hg_square_search *s) {
    for (int model = 0; model < HG_MODEL_COUNT; model++) {
        hg_text_list_free(&s->remainders[model]);
    }
    hg_text_list_free(&s->older_versions);
}

static bool add_remainder(const hg_search *search, hg_order order, const hg_square_search *older,
                          hg_square_search *s, bool *is_added, hg_error *error) {
    hg_text_list newer[HG_MODEL_COUNT] = {0};
    for (int model = 0; model < HG_MODEL_COUNT; model++) {
        for (int i = 0; s->paths[model] && i <= s->remainders[model].count; i++) {
            hg_text_list_add(&newer[model],
                             i ? s->remainders[model].items[i - 1] : s->paths[model]);
        }
    }
    char *paths[HG_MODEL_COUNT];
    const bool ok = hg_cut_remainder(
        &(hg_remainder_plan){search->prefix, order, newer, older->paths}, paths, error);
    *is_added = false;
    for (int model = 0; model < HG_MODEL_COUNT; model++) {
        if (paths[model]) {
            hg_text_list_add(&s->remainders[model], paths[model]);
            *is_added = true;
        }
        free(paths[model]);
        hg_text_list_free(&newer[model]);
    }
    if (*is_added) {
        hg_text_list_add(&s->older_versions, order.edition->version);
    }
    return ok;
}

/// Goes back for as long as an edition adds land and is open itself; a lake is in all of them.
static bool complete(const hg_search *search, const hg_edition *newest, hg_square_search *s,
                     hg_square_state *state, hg_error *error) {
    const hg_provider *provider = search->provider;
    hg_square_search older = {{s->square.box, s->part}, .missing = s->missing};
    forget_remainders(s);
    bool ok = true;
    bool goes_on = s->has_open_edge;
    for (const hg_edition *e = newest + 1;
         ok && goes_on && e < provider->editions + provider->edition_count; e++) {
        const hg_order order = {provider, e, older.square};
        hg_square_state found = HG_SQUARE_MISSING;
        ok = e->cell != search->cell || find_models(search, order, &older, &found, error);
        if (ok && found == HG_SQUARE_FOUND) {
            ok = add_remainder(search, order, &older, s, &goes_on, error);
            goes_on &= older.has_open_edge;
        } else if (found == HG_SQUARE_OPEN) {
            *state = found;
            goes_on = false;
        }
    }
    s->missing = older.missing;
    older.missing = (hg_text_list){0};
    hg_square_search_free(&older);
    return ok;
}

bool hg_search_square(const hg_search *search, hg_square_search *s, hg_error *error) {
    const hg_provider *provider = search->provider;
    hg_square_state at_best = HG_SQUARE_MISSING;
    for (int i = 0; s->state == HG_SQUARE_OPEN && i < provider->edition_count; i++) {
        const hg_edition *edition = &provider->editions[i];
        hg_square_state state = HG_SQUARE_MISSING;
        if (edition->cell == search->cell && !try_edition(search, edition, s, &state, error)) {
            return false;
        }
        if (state == HG_SQUARE_FOUND && !complete(search, edition, s, &state, error)) {
            return false;
        }
        if (state == HG_SQUARE_OPEN) {
            return true;
        }
        // An older edition serves for an empty square, but not for an empty part of one.
        if (state == HG_SQUARE_FOUND || (state == HG_SQUARE_EMPTY && !s->square.is_needed)) {
            s->state = state;
            s->edition = edition;
        }
        at_best = state == HG_SQUARE_EMPTY ? state : at_best;
    }
    s->state = s->state == HG_SQUARE_OPEN ? at_best : s->state;
    return true;
}

void hg_square_search_free(hg_square_search *s) {
    for (int model = 0; model < HG_MODEL_COUNT; model++) {
        free(s->paths[model]);
    }
    forget_remainders(s);
    free(s->known_name);
    free(s->reason);
    hg_text_list_free(&s->missing);
}
