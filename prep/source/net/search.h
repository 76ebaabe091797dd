// Finds one square of a source: in the newest edition that has all of its models there, from the
// cache or else from the service. Older editions give what that one does not cover of it.
#pragma once

#include "prep/source/net/wcs.h"

typedef enum {
    HG_ASK_SERVICE,
    HG_LOOK_IN_CACHE,
    HG_MAKE_DO, ///< with the cache, and its notes of any age on what is missing
} hg_search_mode;

typedef struct {
    const hg_provider *provider;
    const char *prefix; ///< of its files in the cache, with the folder
    double cell;        ///< only editions with this count
    hg_search_mode mode;
    hg_coverage (*coverages)[HG_MODEL_COUNT]; ///< by edition, to ask a WCS
} hg_search;

typedef enum {
    HG_SQUARE_OPEN, ///< the cache cannot tell
    HG_SQUARE_FOUND,
    HG_SQUARE_MISSING,
    HG_SQUARE_EMPTY, ///< it is there, without one height in any model
} hg_square_state;

/// Start with the square set, and the rest zero. Owns its texts.
typedef struct {
    hg_square square;
    hg_square_state state;
    const hg_edition *edition;   ///< once it is found
    char *paths[HG_MODEL_COUNT]; ///< likewise; NULL for a model that the source lacks
    hg_kept kept;                ///< of the last of those
    bool had_zeros, has_open_edge;
    hg_rect part; ///< that those hold, which may be more than was asked for
    /// Of older editions, where that one ends inside the square.
    hg_text_list remainders[HG_MODEL_COUNT], older_versions;
    char *known_name;     ///< of a file that the service had, or NULL
    hg_text_list missing; ///< the stems that the service now said it lacks
    char *reason;         ///< that it gave for the last, or NULL
} hg_square_search;

/// Does nothing unless the square is still open.
bool hg_search_square(const hg_search *search, hg_square_search *s, hg_error *error);

void hg_square_search_free(hg_square_search *s);
