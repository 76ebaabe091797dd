// What a camera must stay above.
#pragma once

#include "viewer/scene/scene.h"

/// In true metres: the surveyed surface, or in the model the ground under trees and clutter.
double hg_floor_m(const hg_scene *scene, double x_m, double y_m);
