// Makes bridges of decks, with their railings and their traffic.
#pragma once

#include "prep/stage/classify/scene.h"

/// The scene's first mask holds the decks; see decks.h.
void hg_label_bridges(hg_scene *scene);
