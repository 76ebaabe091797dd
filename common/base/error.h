// Bad input is reported as a false return and a message; only a programmer's mistake asserts.
#pragma once

#include <stdbool.h>

#define HG_PRINTF(format_index) __attribute__((format(printf, (format_index), (format_index) + 1)))

typedef enum { HG_EXIT_OK = 0, HG_EXIT_FAILED = 1, HG_EXIT_USAGE = 2 } hg_exit_status;

typedef struct {
    hg_exit_status status;
    char message[1536];
} hg_error;

void hg_set_error(hg_error *error, hg_exit_status status, const char *format, ...) HG_PRINTF(3);

/// Puts "<context>: " before the message.
void hg_prefix_error(hg_error *error, const char *format, ...) HG_PRINTF(2);

/// A job that failed. Evaluates to false, for `return HG_FAIL(...)`.
#define HG_FAIL(error, ...) (hg_set_error((error), HG_EXIT_FAILED, __VA_ARGS__), false)

/// A wrong call. Evaluates to false.
#define HG_MISUSE(error, ...) (hg_set_error((error), HG_EXIT_USAGE, __VA_ARGS__), false)
