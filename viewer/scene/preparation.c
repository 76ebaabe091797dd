#include "viewer/scene/preparation.h"

#include "common/base/files.h"
#include "common/base/json.h"
#include "common/base/memory.h"
#include "common/base/programs.h"
#include "common/format/png_read.h"
#include "common/format/pyramid.h"
#include "viewer/scene/subject.h"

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

#define MOST_CELLS_IN_A_PAGE 17e6 // as a phone holds; the cache keeps so many in one file too
enum { BUFFER_BYTES = 4096 };

struct hg_preparation {
    pid_t process;
    int output;    ///< of that process, or -1 once it has ended
    char *pending; ///< the start of a line
    double share;
    json_object *result;
    char *name;   ///< of the inputs
    char *advice; ///< for when it fails
};

static bool is_for_prep(const char *path) {
    static const char *const own[] = {".png", ".r16", ".raw"};
    if (hg_is_url(path)) {
        return true;
    }
    for (size_t i = 0; i < HG_COUNT(own); i++) {
        if (hg_ends_with(path, own[i])) {
            return false;
        }
    }
    if (access(path, F_OK) != 0) { // it may be in an archive, or one of GDAL's names
        return errno == ENOTDIR || hg_starts_with(path, "/vsi") || strchr(path, ':');
    }
    return !hg_is_pyramid(path) && !hg_is_png(path);
}

bool hg_needs_preparation(const hg_text_list *inputs) {
    bool needs = false;
    for (int i = 0; !needs && i < inputs->count; i++) {
        needs = is_for_prep(inputs->items[i]);
    }
    return needs;
}

bool hg_check_inputs(const hg_text_list *inputs, hg_error *error) {
    if (inputs->count == 1 || hg_needs_preparation(inputs)) {
        return true;
    }
    for (int i = 0; i < inputs->count; i++) {
        if (access(inputs->items[i], F_OK) != 0) {
            return HG_MISUSE(error, "%s: cannot open: %s", inputs->items[i], strerror(errno));
        }
    }
    return HG_MISUSE(error,
                     "one heightmap at a time: '%s' or '%s'; hoogte-prep --view joins several",
                     inputs->items[0], inputs->items[1]);
}

static int spawn(const hg_text_list *arguments, int output, pid_t *process) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    // The signals that this program waits for are blocked, which prep would inherit.
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    const int failure = posix_spawnp(process, arguments->items[0], &actions, &attributes,
                                     arguments->items, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

static char *advice_for(const hg_text_list *inputs) {
    char *first = hg_quote_for_shell(inputs->items[0]);
    char *advice =
        hg_format("to give it options, run hoogte-prep --view %s%s%s",
                  inputs->items[0][0] == '-' ? "./" : "", first, inputs->count > 1 ? " ..." : "");
    free(first);
    return advice;
}

/// `options` ends with NULL.
static hg_preparation *start(const char *const *options, const hg_text_list *inputs,
                             hg_error *error) {
    hg_text_list arguments = {0};
    HG_APPEND(arguments.items, arguments.count, hg_sibling_program("hoogte-prep"));
    for (; *options; options++) {
        hg_text_list_add(&arguments, *options);
    }
    hg_text_list_add(&arguments, "--json");
    hg_text_list_add(&arguments, "--");
    for (int i = 0; i < inputs->count; i++) {
        hg_text_list_add(&arguments, inputs->items[i]);
    }
    HG_APPEND(arguments.items, arguments.count, NULL);
    int ends[2] = {-1, -1};
    pid_t process = 0;
    int failure = pipe(ends) == 0 ? 0 : errno;
    if (!failure) {
        fcntl(ends[0], F_SETFD, FD_CLOEXEC);
        fcntl(ends[1], F_SETFD, FD_CLOEXEC);
        failure = spawn(&arguments, ends[1], &process);
        close(ends[1]);
    }
    hg_preparation *p = NULL;
    if (failure) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: opening it takes %s, which cannot start: %s%s",
                     inputs->items[0], arguments.items[0], strerror(failure),
                     failure == ENOENT ? "; install it beside hoogte-viewer or on the PATH" : "");
    } else {
        p = hg_alloc(1, sizeof *p);
        *p = (hg_preparation){process, ends[0], hg_copy_text(""), .name = hg_name_inputs(inputs),
                              .advice = advice_for(inputs)};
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

bool hg_is_preparing(hg_preparation *preparation) {
    listen_to(preparation, 0);
    return preparation->output >= 0;
}

double hg_prepared_share(const hg_preparation *preparation) {
    return preparation->share;
}

char *hg_describe_preparation(const hg_preparation *preparation) {
    char *text = hg_format("Preparing %s", preparation->name);
    if (preparation->share > 0) {
        hg_append_text(&text, ": %d%%", (int)(100 * preparation->share));
    }
    hg_make_printable(text);
    return text;
}

const char *hg_preparation_failure(const hg_preparation *preparation) {
    return hg_json_get_text(preparation->result, "error");
}

static bool await_success(hg_preparation *p, hg_error *error) {
    listen_to(p, -1);
    int status = 0;
    while (waitpid(p->process, &status, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(status)) {
        return HG_FAIL(error, "%s: hoogte-prep was stopped: %s", p->name,
                       strsignal(WTERMSIG(status)));
    }
    return (WEXITSTATUS(status) == 0 && p->result && !hg_preparation_failure(p)) ||
           HG_FAIL(error, "%s: hoogte-prep made no map of it; %s", p->name, p->advice);
}

static void release(hg_preparation *p) {
    if (p) {
        json_object_put(p->result);
        free(p->pending);
        free(p->name);
        free(p->advice);
    }
    free(p);
}

static bool count_cells(const hg_text_list *inputs, double *cells, hg_error *error) {
    hg_preparation *p =
        start((const char *[]){"--inspect", "--find-photos", "--quiet", NULL}, inputs, error);
    const bool ok = p && await_success(p, error);
    double size[2] = {0};
    if (ok) {
        hg_json_get_number(p->result, "width", &size[0]);
        hg_json_get_number(p->result, "height", &size[1]);
    }
    *cells = size[0] * size[1];
    release(p);
    return ok;
}

hg_preparation *hg_start_preparation(const hg_text_list *inputs, const char *page,
                                     hg_error *error) {
    double cells = 0;
    if (page && !count_cells(inputs, &cells, error)) {
        return NULL;
    }
    if (!page || cells <= MOST_CELLS_IN_A_PAGE) {
        return start((const char *[]){"--cache", NULL}, inputs, error);
    }
    const size_t stem = strlen(page) - (hg_ends_with(page, ".html") ? strlen(".html") : 0);
    char *output = hg_format("--output=%.*s-tiles", (int)stem, page);
    hg_preparation *p = start(
        (const char *[]){"--pyramid", "--resume", "--find-photos", output, NULL}, inputs, error);
    free(output);
    return p;
}

char *hg_finish_preparation(hg_preparation *preparation, hg_error *error) {
    const bool ok = await_success(preparation, error) &&
                    (hg_json_get_text(preparation->result, "output") ||
                     HG_FAIL(error, "%s: hoogte-prep named no map", preparation->name));
    char *path = ok ? hg_copy_text(hg_json_get_text(preparation->result, "output")) : NULL;
    release(preparation);
    return path;
}

void hg_cancel_preparation(hg_preparation *preparation) {
    if (preparation) {
        kill(preparation->process, SIGTERM);
        free(hg_finish_preparation(preparation, &(hg_error){0}));
    }
}
