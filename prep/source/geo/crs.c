#include "prep/source/geo/crs.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>
#include <ogr_srs_api.h>
#include <proj.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define PARSED "=" // starts the key of a text that was parsed, which says nothing of heights
#define EARTH_RADIUS_M 6371e3
#define EARTH_TOLERANCE 0.01 // of the radius, for all its spheres and ellipsoids

/// One way in which a file or a user spelled a CRS.
typedef struct {
    char *key;
    const hg_crs *crs;
    hg_vertical *vertical;
} spelling;

typedef struct {
    hg_crs *crs;
    OGRSpatialReferenceH reference;
} known_crs;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static spelling *spellings;
static int spelling_count;
static known_crs *knowns;
static int known_count;

static char *code_of(OGRSpatialReferenceH reference) {
    const char *authority = OSRGetAuthorityName(reference, NULL);
    const char *code = OSRGetAuthorityCode(reference, NULL);
    return authority && code ? hg_format("%s:%s", authority, code) : NULL;
}

static char *wkt_of(OGRSpatialReferenceH reference) {
    const char *const options[] = {"FORMAT=WKT2_2019", "MULTILINE=NO", NULL};
    char *exported = NULL;
    OSRExportToWktEx(reference, &exported, options);
    char *wkt = hg_copy_text(exported ? exported : "");
    CPLFree(exported);
    return wkt;
}

/// Of the one projected CRS that has exactly that name or alias, or NULL.
static char *code_named(const char *name) {
    PJ_CONTEXT *context = proj_context_create();
    proj_log_level(context, PJ_LOG_NONE);
    const PJ_TYPE type = PJ_TYPE_PROJECTED_CRS;
    PJ_OBJ_LIST *list = proj_create_from_name(context, "EPSG", name, &type, 1, false, 2, NULL);
    PJ *found = list && proj_list_get_count(list) == 1 ? proj_list_get(context, list, 0) : NULL;
    char *code = found ? hg_format("EPSG:%s", proj_get_id_code(found, 0)) : NULL;
    proj_destroy(found);
    proj_list_destroy(list);
    proj_context_destroy(context);
    return code;
}

/// Older files spell a well-known CRS out, or give only its name. Takes over `reference`.
static OGRSpatialReferenceH identified(OGRSpatialReferenceH reference) {
    char *code = code_of(reference);
    const char *name = OSRGetName(reference);
    OGRSpatialReferenceH better = NULL;
    if (OSRIsLocal(reference)) {
        const bool is_rd = name && (strstr(name, "RD New") || strstr(name, "RD_New"));
        code = code || !name ? code : code_named(name);
        better = code || is_rd ? OSRNewSpatialReference(NULL) : NULL;
        if (better && OSRSetFromUserInput(better, is_rd ? "EPSG:28992" : code) != OGRERR_NONE) {
            OSRRelease(better);
            better = NULL;
        }
    } else if (!code) {
        int count = 0;
        int *confidences = NULL;
        OGRSpatialReferenceH *matches = OSRFindMatches(reference, NULL, &count, &confidences);
        const bool is_clear =
            count > 0 && confidences[0] >= 70 && (count == 1 || confidences[1] < confidences[0]);
        better = is_clear ? OSRClone(matches[0]) : NULL;
        OSRFreeSRSArray(matches);
        CPLFree(confidences);
    }
    free(code);
    if (better) {
        OSRRelease(reference);
    }
    return better ? better : reference;
}

static bool keeps_scale(OGRSpatialReferenceH reference) {
    const char *method = OSRGetAttrValue(reference, "PROJECTION", 0);
    return method && (strcmp(method, SRS_PT_TRANSVERSE_MERCATOR) == 0 ||
                      strcmp(method, SRS_PT_OBLIQUE_STEREOGRAPHIC) == 0);
}

/// Takes over `reference`.
static const hg_crs *intern(OGRSpatialReferenceH reference) {
    // A site's own grid says nothing, unless its unit is not the metre.
    const bool is_site = OSRIsLocal(reference) && OSRGetLinearUnits(reference, NULL) != 1;
    if (!OSRIsProjected(reference) && !OSRIsGeographic(reference) && !is_site) {
        OSRRelease(reference);
        return NULL;
    }
    const char *const options[] = {"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", NULL};
    char *code = code_of(reference);
    for (int i = 0; i < known_count; i++) {
        if ((code && strcmp(code, knowns[i].crs->name) == 0) ||
            OSRIsSameEx(knowns[i].reference, reference, options)) {
            free(code);
            OSRRelease(reference);
            return knowns[i].crs;
        }
    }
    hg_crs *crs = hg_alloc(1, sizeof *crs);
    *crs = (hg_crs){.name = code ? code : wkt_of(reference),
                    .title = hg_copy_text(code ? code : OSRGetName(reference)),
                    .wkt = wkt_of(reference),
                    .is_geographic = OSRIsGeographic(reference) != 0,
                    .keeps_scale = is_site || keeps_scale(reference),
                    .unit_m = OSRGetLinearUnits(reference, NULL),
                    .radius_m = OSRGetSemiMajor(reference, NULL)};
    crs->flattening = 1 - OSRGetSemiMinor(reference, NULL) / crs->radius_m;
    crs->is_on_earth = fabs(crs->radius_m / EARTH_RADIUS_M - 1) < EARTH_TOLERANCE;
    OSRGetAreaOfUse(reference, &crs->home.xmin, &crs->home.ymin, &crs->home.xmax, &crs->home.ymax,
                    NULL);
    HG_APPEND(knowns, known_count, ((known_crs){crs, reference}));
    return crs;
}

static hg_vertical *vertical_of(OGRSpatialReferenceH reference) {
    const bool is_compound = OSRIsCompound(reference);
    if (!is_compound && OSRGetAxesCount(reference) < 3) {
        return NULL;
    }
    const char *name = is_compound ? OSRGetAttrValue(reference, "VERT_DATUM", 0) : "the ellipsoid";
    const char *direction = is_compound ? OSRGetAttrValue(reference, "VERT_CS|AXIS", 1) : NULL;
    const bool is_depth = direction && strcmp(direction, "DOWN") == 0;
    hg_vertical *vertical = hg_alloc(1, sizeof *vertical);
    *vertical = (hg_vertical){
        hg_copy_text(name && !strcasestr(name, "unknown") ? name : ""), wkt_of(reference),
        is_compound ? OSRGetTargetLinearUnits(reference, "VERT_CS", NULL) * (is_depth ? -1 : 1)
                    : 0};
    return vertical;
}

static spelling learn(const char *key, OGRSpatialReferenceH original) {
    spelling learned = {hg_copy_text(key), .vertical = vertical_of(original)};
    OGRSpatialReferenceH reference = OSRClone(original);
    if (OSRGetAxesCount(reference) > 2) {
        OSRDemoteTo2D(reference, NULL);
    }
    learned.crs = intern(identified(reference));
    HG_APPEND(spellings, spelling_count, learned);
    return learned;
}

const hg_crs *hg_crs_from_gdal(void *reference, const hg_vertical **vertical) {
    if (!reference) {
        return NULL;
    }
    char *code = code_of(reference);
    char *key = code ? code : wkt_of(reference);
    pthread_mutex_lock(&lock);
    int i = 0;
    while (i < spelling_count && strcmp(spellings[i].key, key) != 0) {
        i++;
    }
    const spelling found = i < spelling_count ? spellings[i] : learn(key, reference);
    pthread_mutex_unlock(&lock);
    free(key);
    if (vertical && found.vertical) {
        *vertical = found.vertical;
    }
    return found.crs;
}

const hg_crs *hg_crs_from_prj(const char *text, const hg_vertical **vertical) {
    char **lines = CSLTokenizeString2(text, "\r\n", 0);
    OGRSpatialReferenceH reference = OSRNewSpatialReference(NULL);
    const bool ok = OSRImportFromESRI(reference, lines) == OGRERR_NONE;
    hg_error ignored;
    const hg_crs *crs =
        ok ? hg_crs_from_gdal(reference, vertical)
           : hg_crs_parse(lines && lines[0] && !lines[1] ? lines[0] : text, &ignored);
    OSRRelease(reference);
    CSLDestroy(lines);
    return crs;
}

/// PROJ reads the text, as GDAL would take it for a file name or a URL as well.
static char *text_to_wkt(const char *text) {
    const bool is_bare_code = text[strspn(text, "0123456789")] == '\0';
    const bool lacks_type = strstr(text, "+proj=") && !strstr(text, "type=crs");
    char *full =
        hg_format("%s%s%s", is_bare_code ? "EPSG:" : "", text, lacks_type ? " +type=crs" : "");
    PJ_CONTEXT *context = proj_context_create();
    proj_log_level(context, PJ_LOG_NONE);
    // Without one of these signs PROJ would search names, and settle for a near match.
    PJ *object = strpbrk(full, ":[=") ? proj_create(context, full) : NULL;
    char *wkt = object && proj_is_crs(object)
                    ? hg_copy_text(proj_as_wkt(context, object, PJ_WKT2_2019, NULL))
                    : NULL;
    proj_destroy(object);
    proj_context_destroy(context);
    free(full);
    return wkt;
}

const hg_crs *hg_crs_parse(const char *text, hg_error *error) {
    const hg_crs *crs = NULL;
    pthread_mutex_lock(&lock);
    for (int i = 0; i < spelling_count && !crs; i++) {
        crs = strcmp(spellings[i].key + hg_starts_with(spellings[i].key, PARSED), text) == 0
                  ? spellings[i].crs
                  : NULL;
    }
    pthread_mutex_unlock(&lock);
    char *wkt = crs ? NULL : text_to_wkt(text);
    OGRSpatialReferenceH reference = wkt ? OSRNewSpatialReference(wkt) : NULL;
    if (reference) {
        crs = hg_crs_from_gdal(reference, NULL);
        OSRRelease(reference);
        pthread_mutex_lock(&lock);
        HG_APPEND(spellings, spelling_count, ((spelling){hg_format(PARSED "%s", text), crs}));
        pthread_mutex_unlock(&lock);
    }
    free(wkt);
    if (!crs) {
        hg_set_error(error, HG_EXIT_USAGE,
                     "'%.200s' is not a known horizontal CRS; give a code such as EPSG:28992",
                     text);
    }
    return crs;
}

void hg_crs_free_all(void) {
    for (int i = 0; i < spelling_count; i++) {
        free(spellings[i].key);
        if (spellings[i].vertical) {
            free(spellings[i].vertical->datum);
            free(spellings[i].vertical->wkt);
            free(spellings[i].vertical);
        }
    }
    for (int i = 0; i < known_count; i++) {
        free(knowns[i].crs->name);
        free(knowns[i].crs->title);
        free(knowns[i].crs->wkt);
        free(knowns[i].crs);
        OSRRelease(knowns[i].reference);
    }
    free(spellings);
    free(knowns);
    spellings = NULL;
    knowns = NULL;
    spelling_count = known_count = 0;
}
