#include "common/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void hg_set_error(hg_error *error, hg_exit_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

void hg_prefix_error(hg_error *error, const char *format, ...) {
    const hg_error cause = *error;
    char context[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    hg_set_error(error, cause.status, "%s: %s", context, cause.message);
}
