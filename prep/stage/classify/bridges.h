// Makes bridges of decks, with their railings and their traffic.
#pragma once

#include "prep/stage/classify/scene.h"

/// `is_deck` is one of the scene's first two masks, as decks.h sets it.
void hg_label_bridges(hg_scene *scene, uint8_t *is_deck);
