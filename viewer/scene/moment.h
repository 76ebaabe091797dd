// A date and time, as --when takes it.
#pragma once

#include "common/base/error.h"

/// From "2026-06-21 17:00+02:00", with a T or seconds if you like, to seconds since 1970. Without
/// an offset or a Z, the time is this computer's. Failure is a wrong call.
bool hg_parse_moment(const char *text, double *unix_s, hg_error *error);

/// Of a text that parses.
bool hg_states_zone(const char *moment);
