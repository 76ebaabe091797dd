// Messages on standard error. Control characters in users' text never reach the terminal.
#pragma once

#include "common/base/error.h"

typedef enum { HG_LOG_QUIET, HG_LOG_NORMAL, HG_LOG_VERBOSE } hg_log_level;

void hg_log_set_program(const char *name);
void hg_log_set_level(hg_log_level level);
hg_log_level hg_log_get_level(void);

void hg_detail(const char *format, ...) HG_PRINTF(1); ///< Only when verbose.
void hg_note(const char *format, ...) HG_PRINTF(1);   ///< Not when quiet.
void hg_warn(const char *format, ...) HG_PRINTF(1);   ///< Always: the result may not be as meant.

/// Prints the error, and returns its exit status.
hg_exit_status hg_report(const hg_error *error);

/// Shows a line that the next message replaces; NULL wipes it. For terminals only.
void hg_log_status(const char *line);

/// Seconds on a clock that never jumps.
double hg_seconds(void);
