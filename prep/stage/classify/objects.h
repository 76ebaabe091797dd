// Judges whole objects by their size and their rim: ships, lorries, posts and patches on a roof.
#pragma once

#include "prep/stage/classify/scene.h"

void hg_judge_objects(hg_scene *scene);
