// What WCS and WMS have in common.
#pragma once

#include "prep/source/geo/crs.h"

#include <cpl_minixml.h>
#include <stddef.h>

typedef struct {
    bool is_outside; ///< the service has nothing in that box
    char reason[256];
} hg_ogc_exception;

/// Without namespaces. NULL unless it is XML that holds `word`. Release it with CPLDestroyXMLNode.
CPLXMLNode *hg_parse_ogc_reply(const char *reply, size_t size, const char *word);

/// False for any text that is no report of an exception.
bool hg_parse_ogc_exception(const char *reply, size_t size, hg_ogc_exception *exception);

/// These services give coordinates in the order that the CRS officially has.
bool hg_has_north_first(const hg_crs *crs);
