// Which options of hoogte-prep go together.
#pragma once

#include "prep/cli/options.h"

/// Derives the format and other implied values. A combination that cannot work is a wrong call.
bool hg_settle_prep_options(hg_prep_options *options, hg_error *error);
