// Draws a scene: tiles -> hits and their shading -> resolve.
#pragma once

#include "viewer/render/context.h"
#include "viewer/scene/camera.h"
#include "viewer/scene/scene.h"
#include "viewer/terrain/stream.h"

/// The share of the picture's width and height that --moving draws.
#define HG_MOVING_SCALE 0.4

typedef struct hg_renderer hg_renderer;

typedef struct {
    int width_px, height_px;
    double scale; ///< below 1, fewer pixels are drawn and then enlarged
    int index;    ///< frames after the first are shifted by part of a pixel, and averaged in
    bool is_for_elevations; ///< and not for a picture
} hg_frame_request;

/// Borrows the context.
hg_renderer *hg_renderer_create(const hg_context *context);
void hg_renderer_destroy(hg_renderer *renderer);

/// Borrows the scene, whose look may change between frames, until it is unloaded. Without
/// `needs_picture`, frames have only elevations.
bool hg_renderer_load(hg_renderer *renderer, hg_scene *scene, bool needs_picture, hg_error *error);
void hg_renderer_unload(hg_renderer *renderer);

/// Gets the tiles that a view wants on their way, and takes in those that have come. It must
/// precede a frame in which the camera or the look has changed. For the last two, see hg_wishes.
hg_stream_news hg_renderer_gather(hg_renderer *renderer, const hg_view *view, const hg_tile *extra,
                                  double patience_s);

/// Returns when the frame is finished.
bool hg_renderer_draw(hg_renderer *renderer, const hg_camera *camera, hg_frame_request request,
                      hg_error *error);

/// Copies the picture to the window's back buffer, and leaves that as the target.
void hg_renderer_present(const hg_renderer *renderer);

/// Makes the picture the target. What is drawn there stays until a frame with index 0.
void hg_renderer_draw_on_picture(const hg_renderer *renderer);

bool hg_renderer_save_picture(const hg_renderer *renderer, const char *path, hg_error *error);

/// Metres behind each pixel of that frame, bottom row first, NaN for sky. The caller frees them.
float *hg_renderer_elevations(const hg_renderer *renderer, hg_frame_request request);

/// In the last frame. Waits for the GPU.
unsigned hg_renderer_triangles(const hg_renderer *renderer);

/// Frames that a picture at rest averages, unless the user says otherwise.
int hg_default_samples(const hg_context *context, hg_style style, const int size_px[2]);
