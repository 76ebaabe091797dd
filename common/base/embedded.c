#include "common/base/embedded.h"

#include <string.h>

const char *hg_embedded_text(const hg_embedded_file *table, const char *name) {
    while (table->name && strcmp(table->name, name) != 0) {
        table++;
    }
    return table->text;
}
