// While the camera moves, draws only as many fewer pixels as 30 frames a second need.
#pragma once

/// The share of the picture's width and height to draw next, after a frame that took so long.
double hg_next_scale(double scale, double frame_s);
