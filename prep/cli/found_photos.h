// --find-photos: a download often holds a photo beside its heights.
#pragma once

#include "prep/cli/setup.h"

/// As hg_job_open. With --find-photos, colour pictures among the inputs become the photo; those
/// that were named leave the inputs of `options`.
bool hg_open_job_with_photos(hg_prep_options *options, hg_job *job, hg_error *error);
