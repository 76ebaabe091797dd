// Preloaded, it stops a program after PAUSE_AFTER renames and removals, or when it finds a lock
// taken, so that a test can act at that very moment.
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#define USUAL(name) (__extension__(__typeof__(name) *) dlsym(RTLD_NEXT, #name))

static int count_change(int result) {
    static _Atomic long changes;
    const char *wanted = getenv("PAUSE_AFTER");
    if (result == 0 && wanted && ++changes == strtol(wanted, NULL, 10)) {
        raise(SIGSTOP);
    }
    return result;
}

int rename(const char *old, const char *new) {
    return count_change(USUAL(rename)(old, new));
}

int unlink(const char *name) {
    return count_change(USUAL(unlink)(name));
}

int flock(int fd, int operation) {
    if (USUAL(flock)(fd, operation) != 0) {
        raise(SIGSTOP);
    }
    return USUAL(flock)(fd, operation);
}
