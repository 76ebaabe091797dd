// The sizes, in points, and the colours that all panels share.
#pragma once

#include "viewer/render/overlay_pass.h"

#define HG_MARGIN 12.0
#define HG_PADDING 9.0
#define HG_LINE 18.0

static const hg_tint hg_panel = {0.07F, 0.09F, 0.12F, 0.74F};
static const hg_tint hg_bright = {1, 1, 1, 1};
static const hg_tint hg_dim = {0.70F, 0.76F, 0.83F, 1};
static const hg_tint hg_accent = {1, 0.80F, 0.25F, 1};
