// Tells the user what became of the input.
#pragma once

#include "prep/source/catalog.h"

/// Says which files are used, which are passed over and why, and what was guessed about them.
void hg_report_sources(const hg_catalog *catalog, const hg_source_overrides *overrides,
                       bool only_warnings);
