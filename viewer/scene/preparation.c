#include "viewer/scene/preparation.h"

#include "common/base/files.h"
#include "common/base/json.h"
#include "common/base/memory.h"
#include "common/base/programs.h"
#include "common/base/text.h"
#include "common/format/png_read.h"
#include "common/format/pyramid.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; // NOLINT(readability-redundant-declaration): POSIX has it in no header

enum { BUFFER_BYTES = 4096 };

struct hg_preparation {
    pid_t process;
    int output;    ///< of that process, or -1 once it has ended
    char *pending; ///< the start of a line
    double share;
    json_object *result;
    char *name;
};

bool hg_needs_preparation(const char *path) {
    static const char *const own[] = {".png", ".r16", ".raw"};
    for (size_t i = 0; i < HG_COUNT(own); i++) {
        if (hg_ends_with(path, own[i])) {
            return false;
        }
    }
    return hg_is_url(path) || (access(path, F_OK) == 0 && !hg_is_pyramid(path) && !hg_is_png(path));
}

static int spawn(const hg_text_list *arguments, int output, pid_t *process) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    const int failure =
        posix_spawnp(process, arguments->items[0], &actions, NULL, arguments->items, environ);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

hg_preparation *hg_start_preparation(const char *const *paths, int count, hg_error *error) {
    static const char *const options[] = {"--cache", "--json", "--"};
    hg_text_list arguments = {0};
    HG_APPEND(arguments.items, arguments.count, hg_sibling_program("hoogte-prep"));
    for (int i = 0; i < (int)HG_COUNT(options) + count; i++) {
        hg_text_list_add(&arguments, i < (int)HG_COUNT(options)
                                         ? options[i]
                                         : paths[i - (int)HG_COUNT(options)]);
    }
    HG_APPEND(arguments.items, arguments.count, NULL);
    int ends[2] = {-1, -1};
    pid_t process = 0;
    int failure = pipe(ends) == 0 ? 0 : errno;
    if (!failure) {
        fcntl(ends[0], F_SETFD, FD_CLOEXEC);
        failure = spawn(&arguments, ends[1], &process);
        close(ends[1]);
    }
    hg_preparation *p = NULL;
    if (failure) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: it takes %s, which cannot start: %s", paths[0],
                     arguments.items[0], strerror(failure));
    } else {
        p = hg_alloc(1, sizeof *p);
        *p = (hg_preparation){process, ends[0], hg_copy_text(""), .name = hg_copy_text(paths[0])};
    }
    if (failure && ends[0] >= 0) {
        close(ends[0]);
    }
    hg_text_list_free(&arguments);
    return p;
}

static void take_lines(hg_preparation *p) {
    for (char *end = strchr(p->pending, '\n'); end; end = strchr(p->pending, '\n')) {
        json_object *line = hg_json_parse(p->pending, (size_t)(end - p->pending), &(hg_error){0});
        if (!line || hg_json_get_number(line, "progress", &p->share)) {
            json_object_put(line);
        } else {
            json_object_put(p->result);
            p->result = line;
        }
        memmove(p->pending, end + 1, strlen(end));
    }
}

/// Reads all that comes within the time, which is -1 for all.
static void listen_to(hg_preparation *p, int wait_ms) {
    while (p->output >= 0) {
        const int ready = poll(&(struct pollfd){p->output, POLLIN}, 1, wait_ms);
        if (ready == 0) {
            return;
        }
        char buffer[BUFFER_BYTES];
        const ssize_t size = ready > 0 ? read(p->output, buffer, sizeof buffer) : -1;
        if (size > 0) {
            hg_append_text(&p->pending, "%.*s", (int)size, buffer);
            take_lines(p);
        } else if (size == 0 || errno != EINTR) {
            close(p->output);
            p->output = -1;
        }
    }
}

bool hg_is_preparing(hg_preparation *preparation, double *share) {
    listen_to(preparation, 0);
    *share = preparation->share;
    return preparation->output >= 0;
}

char *hg_finish_preparation(hg_preparation *preparation, hg_error *error) {
    listen_to(preparation, -1);
    int status = 0;
    while (waitpid(preparation->process, &status, 0) < 0 && errno == EINTR) {
    }
    const char *output = hg_json_get_text(preparation->result, "output");
    const char *cause = hg_json_get_text(preparation->result, "error");
    char *path =
        WIFEXITED(status) && WEXITSTATUS(status) == 0 && !cause ? hg_copy_text(output) : NULL;
    if (!path && cause) {
        hg_set_error(error, HG_EXIT_FAILED, "%s", cause);
    } else if (!path) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: hoogte-prep made no map of it", preparation->name);
    }
    json_object_put(preparation->result);
    free(preparation->pending);
    free(preparation->name);
    free(preparation);
    return path;
}

void hg_cancel_preparation(hg_preparation *preparation) {
    if (preparation) {
        kill(preparation->process, SIGTERM);
        free(hg_finish_preparation(preparation, &(hg_error){0}));
    }
}
