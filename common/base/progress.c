#include "common/base/progress.h"

#include "common/base/log.h"
#include "common/base/numeric.h"

#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define FIRST_DRAW_S 0.4
#define REDRAW_S 0.1
enum { BAR_WIDTH = 30 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    const char *label; ///< NULL while nothing is shown
    bool is_shown, is_reported;
    double total, done, start_s, next_draw_s;
} bar;

void hg_progress_report_as_json(void) {
    bar.is_reported = true;
}

void hg_progress_start(const char *label, double total) {
    bar.is_shown = isatty(STDERR_FILENO) && hg_log_get_level() != HG_LOG_QUIET;
    bar.label = (bar.is_shown || bar.is_reported) && total > 0 ? label : NULL;
    bar.total = total;
    bar.done = 0;
    bar.start_s = hg_seconds();
    bar.next_draw_s = bar.start_s + FIRST_DRAW_S;
}

static void draw(double now_s) {
    const double share = hg_clampd(bar.done / bar.total, 1e-6, 1);
    const int left_s = (int)hg_clampd((now_s - bar.start_s) * (1 - share) / share + 1, 0, 1e8);
    char blocks[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++) {
        blocks[i] = i < (int)(share * BAR_WIDTH) ? '#' : '-';
    }
    char line[128];
    snprintf(line, sizeof line, "%s [%s] %3d%%  %d:%02d:%02d left", bar.label, blocks,
             (int)(100 * share), left_s / 3600, left_s / 60 % 60, left_s % 60);
    if (bar.is_shown) {
        hg_log_status(line);
    }
    if (bar.is_reported) {
        printf("{\"progress\":%.3f}\n", share);
        fflush(stdout);
    }
}

void hg_progress_advance(double amount) {
    if (!bar.label) {
        return;
    }
    pthread_mutex_lock(&lock);
    bar.done += amount;
    const double now_s = hg_seconds();
    if (now_s >= bar.next_draw_s) {
        bar.next_draw_s = now_s + REDRAW_S;
        draw(now_s);
    }
    pthread_mutex_unlock(&lock);
}

void hg_progress_skip(double amount) {
    pthread_mutex_lock(&lock);
    bar.total -= amount;
    pthread_mutex_unlock(&lock);
}

void hg_progress_finish(void) {
    bar.label = NULL;
    hg_log_status(NULL);
}
