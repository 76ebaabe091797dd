// Keeps a test program from every service. The Python tests and the benchmark read this list too.
#pragma once

#include <stdlib.h>

__attribute__((constructor)) static void close_services(void) {
    const char *const variables[] = {"HOOGTE_WCS_URL", "HOOGTE_GEOCODER_URL", "HOOGTE_PHOTO_URL",
                                     "HOOGTE_AHN_URL", "HOOGTE_COPERNICUS_URL"};
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        setenv(variables[i], "closed://", 1);
    }
}
