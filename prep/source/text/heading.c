#include "prep/source/text/heading.h"

#include "common/base/memory.h"

#include <ctype.h>
#include <string.h>

enum { AXES = 3, Z = 2 };

// The bytes in octal are Latin-1. Case is ignored in ASCII only, hence the capitals.
static const char *const full_names[AXES] = {
    " x lon long lng longitude east easting eastings xcoord rechtswert rechts ostwert ost oost "
    "este est longitud longitudine wschód wschod itä ITÄ it\344 ita itäkoordinaatti "
    "øst Øst ØST \370st \330st öst Öst ÖST \366st \326st aust ",
    " y lat latitude north northing northings ycoord hochwert hoch nordwert nord noord norte "
    "latitud latitudine północ polnoc pohjoinen pohjoiskoordinaatti norr ",
    " z alt altitude height elev elevation zcoord hoogte hoehe hohe höhe HÖHE h\366he cota "
    "altura altitud elevación elevaci\363n elevacion élévation Élévation hauteur quota altezza "
    "altitudine wysokość WYSOKOŚĆ wysokosc rzędna rzedna korkeus høyde HØYDE h\370yde hoyde "
    "høgd højde HØJDE h\370jde hojde höjd HÖJD h\366jd hojd kote ",
};
static const char *const short_names[AXES] = {" rw ", " hw ",
                                              " h dem dtm dsm dgm dom mnt mdt nmt "};
/// "n" may as well be a count.
static const char *const vague_names[AXES] = {" e i ", " n p ", " k value band grid gridcode "};

/// Surest first.
static const struct {
    const char *const *names;
    bool is_exact;
} searches[] = {{full_names, true},   {short_names, true}, {full_names, false},
                {short_names, false}, {vague_names, true}, {vague_names, false}};

static bool is_letter(char c) {
    return isalpha((unsigned char)c) || !isascii(c);
}

/// Whether a run of letters in a name is one of `words`, as in "POINT_X". If it `is_exact`, the
/// other runs are units, as in "Height (m)".
static bool name_has(hg_word name, const char *words, bool is_exact) {
    const char *end = name.start + name.length;
    bool has_word = false;
    bool has_other = false;
    for (const char *at = name.start; at < end; at++) {
        const char *start = at;
        while (at < end && is_letter(*at)) {
            at++;
        }
        const hg_word run = {start, (size_t)(at - start)};
        if (run.length > 0) {
            const bool is_word = hg_word_is_one_of(run, words);
            has_word |= is_word;
            has_other |= !is_word && !hg_word_is_one_of(run, " m ft deg ");
        }
    }
    return has_word && !(is_exact && has_other);
}

static void take_name(hg_heading *h, hg_word name, int place, size_t search) {
    const char *const *names = searches[search].names;
    const bool is_exact = searches[search].is_exact;
    for (int axis = 0; axis < AXES; axis++) {
        const bool is_free =
            h->places[0] != place && h->places[1] != place && h->places[Z] != place;
        if (h->places[axis] < 0 && is_free && name_has(name, names[axis], is_exact)) {
            h->places[axis] = place;
            h->has_sure_z |= axis == Z && is_exact && names != vague_names;
        }
    }
}

hg_heading hg_read_heading(const hg_word *fields, int count, char separator) {
    hg_heading h = {{-1, -1, -1}};
    for (size_t search = 0; search < HG_COUNT(searches); search++) {
        h.count = 0;
        for (int i = 0; i < count; i++) {
            if (separator != ' ' || !strchr("([", *fields[i].start)) {
                take_name(&h, fields[i], h.count++, search);
            }
        }
    }
    for (int i = 0; i < count; i++) {
        h.has_number |= isdigit((unsigned char)*fields[i].start) != 0;
        h.is_of_areas |= name_has(fields[i], " name naam title label size xmin minx west ", true);
    }
    h.is_of_areas &= h.places[Z] < 0 && h.count >= AXES;
    return h;
}
