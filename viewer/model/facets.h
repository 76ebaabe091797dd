// Roofs and boats as planes. A facet grows from a smooth spot for as far as the cells stay near its
// plane. A cell on a wall holds a mix of roof and street: it shapes neither, and goes to the
// nearer.
#pragma once

#include "viewer/model/site.h"

/// Gives every pending cell a label.
void hg_find_facets(hg_site *site);
