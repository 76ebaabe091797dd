// All that the window knows between two events.
#pragma once

#include "viewer/render/renderer.h"
#include "viewer/scene/controls.h"
#include "viewer/scene/framing.h"
#include "viewer/scene/preparation.h"
#include "viewer/scene/subject.h"

typedef struct {
    const hg_context *context;
    hg_scene *scene;
    hg_subject *subject;
    hg_shot shot; ///< as it holds for the open map
    hg_renderer *renderer;
    hg_controls controls;

    int size_px[2];
    double px_per_mouse_unit, px_per_point;

    // What has to be drawn next.
    bool has_moved;   ///< the camera or the sun: a quick frame will do for now
    bool has_changed; ///< anything else in the picture
    bool is_new;      ///< the map has not been drawn yet
    bool needs_overlay;
    bool wants_screenshot, is_closing;

    // The mouse.
    bool has_cursor, is_dragging;
    double cursor_px[2], pressed_px[2];
    hg_vector grabbed;
    bool is_pointing; ///< the cursor is over the map
    hg_vector pointed;
    hg_vector marks[2]; ///< of a measurement, in the viewer's space but with true heights
    int mark_count;

    // A drop.
    hg_text_list arriving;       ///< its files come one by one
    hg_text_list dropped;        ///< all of them
    hg_preparation *preparation; ///< of those, or NULL

    // The overlay.
    bool hides_overlay, shows_help;
    bool is_loading; ///< tiles are on their way
    int lost_tiles;  ///< that it has told of
    char message[512];
    double message_until_s;
    double frame_s, frame_scale;
    unsigned triangles;
} hg_window_state;

hg_view hg_window_view(const hg_window_state *state);
hg_ray hg_cursor_ray(const hg_window_state *state);

/// Shows a line for a few seconds.
void hg_show_message(hg_window_state *state, const char *format, ...) HG_PRINTF(2);

/// Reads the window's size and density again.
void hg_measure_window(hg_window_state *state);

/// Hands the scene to the renderer, and makes its camera.
bool hg_show_scene(hg_window_state *state, hg_error *error);
