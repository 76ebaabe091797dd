// The ground, the water and the decks of bridges: smooth, and guessed where something hides them.
#pragma once

#include "viewer/model/site.h"

/// Sets `is_wet`, `floors_m` and `labels`. Buildings and boats are left pending.
void hg_lay_floors(hg_site *site);
