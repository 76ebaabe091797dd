#include "common/base/log.h"

#include "common/base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

static const char *program_name = "hoogte";
static hg_log_level log_level = HG_LOG_NORMAL;
static _Atomic bool status_shown; // under the lock of stderr, which ThreadSanitizer cannot see

void hg_log_set_program(const char *name) {
    program_name = name;
}

void hg_log_set_level(hg_log_level level) {
    log_level = level;
}

hg_log_level hg_log_get_level(void) {
    return log_level;
}

void hg_log_status(const char *line) {
    flockfile(stderr);
    if (status_shown || line) {
        fprintf(stderr, "\r%s\033[K", line ? line : "");
    }
    status_shown = line != NULL;
    funlockfile(stderr);
}

static void print_line(const char *label, char *text) {
    hg_make_printable(text);
    flockfile(stderr);
    hg_log_status(NULL);
    fprintf(stderr, "%s: %s%s\n", program_name, label, text);
    funlockfile(stderr);
}

#define DEFINE_MESSAGE(name, least_level, label)                                                   \
    void name(const char *format, ...) {                                                           \
        if (log_level >= (least_level)) {                                                          \
            char text[2048];                                                                       \
            va_list arguments;                                                                     \
            va_start(arguments, format);                                                           \
            vsnprintf(text, sizeof text, format, arguments);                                       \
            va_end(arguments);                                                                     \
            print_line(label, text);                                                               \
        }                                                                                          \
    }

DEFINE_MESSAGE(hg_detail, HG_LOG_VERBOSE, "")
DEFINE_MESSAGE(hg_note, HG_LOG_NORMAL, "")
DEFINE_MESSAGE(hg_warn, HG_LOG_QUIET, "warning: ")

hg_exit_status hg_report(const hg_error *error) {
    hg_error shown = *error;
    print_line("error: ", shown.message);
    if (error->status == HG_EXIT_USAGE) {
        fprintf(stderr, "Try '%s --help'.\n", program_name);
    }
    return error->status;
}

double hg_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}
