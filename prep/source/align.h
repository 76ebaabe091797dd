// Brings sources into one frame of reference, where their CRS alone does not.
#pragma once

#include "prep/source/catalog.h"

/// Moves longitudes from 180 to 360 to the west of Greenwich, where PROJ looks for them. A source
/// that spans the 180th meridian is then listed once for each side.
void hg_wrap_longitudes(hg_catalog *catalog, const hg_source_overrides *overrides);

/// Shifts heights onto the vertical datum of the first source that states one, where PROJ can.
void hg_align_datums(hg_catalog *catalog);

/// After that: true for a source that states another datum, shifted or not.
bool hg_has_other_datum(const hg_catalog *catalog, const hg_source *source);
