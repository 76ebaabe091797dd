#include "common/base/programs.h"

#include "common/base/files.h"
#include "common/base/system.h"
#include "common/base/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *invocation;

void hg_remember_invocation(const char *name) {
    invocation = name;
}

char *hg_sibling_program(const char *name) {
    char *own = hg_own_program();
    if (!own && invocation && strchr(invocation, '/')) {
        own = realpath(invocation, NULL);
    }
    char *sibling = own ? hg_path_beside(own, name) : NULL;
    free(own);
    if (sibling && access(sibling, X_OK) == 0) {
        return sibling;
    }
    free(sibling);
    return hg_copy_text(name);
}
