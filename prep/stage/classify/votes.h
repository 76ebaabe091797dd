// Tells roofs from crowns. Each tall cell votes by its shape, and the votes spread among cells of
// about the same height, so that they stop at the step between a house and the tree before it.
#pragma once

#include "prep/stage/classify/scene.h"

/// Gives every cell one of ground, building, tree, water and other.
void hg_vote_on_classes(hg_scene *scene);
