#include "viewer/render/shader_source.h"

#include "common/base/embedded.h"
#include "common/base/text.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

extern const hg_embedded_file hg_shader_files[];

char *hg_shader_source(const char *name) {
    static const char directive[] = "#include \"";
    char *source = hg_format("%s%s\"", directive, name);
    for (const char *found = source; found; found = strstr(source, directive)) {
        const char *start = found + strlen(directive);
        const int length = (int)strcspn(start, "\"");
        char *included = hg_format("%.*s", length, start);
        const char *text = hg_embedded_text(hg_shader_files, included);
        assert(text);
        char *next = hg_format("%.*s%s%s", (int)(found - source), source, text, start + length + 1);
        free(included);
        free(source);
        source = next;
    }
    return source;
}
