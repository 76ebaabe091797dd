// While the camera moves, draws only as many fewer pixels as 30 frames a second need.
#pragma once

typedef struct {
    double scale; ///< of the picture's width and height, for the next moving frame
} hg_pace;

/// Learns from a frame that was drawn at `scale`.
void hg_pace_observe(hg_pace *pace, double scale, double frame_s);
