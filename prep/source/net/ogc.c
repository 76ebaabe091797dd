#include "prep/source/net/ogc.h"

#include "common/base/text.h"

#include <ogr_srs_api.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_XML_BYTES = 1 << 20, MAX_TAGS = 5000 };

CPLXMLNode *hg_parse_ogc_reply(const char *reply, size_t size, const char *word) {
    char *text = hg_format("%.*s", size < MAX_XML_BYTES ? (int)size : MAX_XML_BYTES, reply);
    int tags = 0; // GDAL walks a tree by recursion
    for (const char *at = strchr(text, '<'); at; at = strchr(at + 1, '<')) {
        tags++;
    }
    CPLXMLNode *root = strstr(text, word) && tags <= MAX_TAGS ? CPLParseXMLString(text) : NULL;
    CPLStripXMLNamespace(root, NULL, true);
    free(text);
    return root;
}

bool hg_parse_ogc_exception(const char *reply, size_t size, hg_ogc_exception *exception) {
    *exception = (hg_ogc_exception){0};
    CPLXMLNode *root = hg_parse_ogc_reply(reply, size, "ExceptionReport");
    const CPLXMLNode *node = CPLSearchXMLNode(root, "=Exception");
    node = node ? node : CPLSearchXMLNode(root, "=ServiceException");
    if (node) {
        exception->is_outside =
            strcmp(CPLGetXMLValue(node, "exceptionCode", ""), "ExtentError") == 0;
        const char *text =
            CPLGetXMLValue(node, "ExceptionText", CPLGetXMLValue(node, "", "no reason"));
        text += strspn(text, " \r\n");
        snprintf(exception->reason, sizeof exception->reason, "%.*s", (int)strcspn(text, "\r\n"),
                 text);
    }
    const bool is_report = node != NULL;
    CPLDestroyXMLNode(root);
    return is_report;
}

bool hg_has_north_first(const hg_crs *crs) {
    // The CRS's own text may have been put in the order of x and y.
    OGRSpatialReferenceH reference = OSRNewSpatialReference(NULL);
    const bool is_swapped =
        hg_starts_with(crs->name, "EPSG:") &&
        OSRImportFromEPSGA(reference, (int)strtol(crs->name + strlen("EPSG:"), NULL, 10)) ==
            OGRERR_NONE &&
        (OSREPSGTreatsAsLatLong(reference) || OSREPSGTreatsAsNorthingEasting(reference));
    OSRRelease(reference);
    return is_swapped;
}
