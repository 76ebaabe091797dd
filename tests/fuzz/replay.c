// Runs a fuzz target on files, and on each with its end cut off, without libFuzzer.
#include "tests/fuzz/fuzz.h"

#include "common/base/files.h"
#include "common/base/log.h"

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        hg_error error;
        size_t size = 0;
        char *data = hg_read_file(argv[i], 1 << 20, &size, &error);
        if (!data) {
            return (int)hg_report(&error);
        }
        for (size_t length = 0; length <= size; length++) {
            LLVMFuzzerTestOneInput((const uint8_t *)data, length);
        }
        free(data);
    }
    return argc > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
