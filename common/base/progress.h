// One progress bar with the time left. It shows on a terminal only, and only for long jobs.
#pragma once

/// From now on, also prints lines like {"progress":0.25} on standard output, for another program.
void hg_progress_report_as_json(void);

void hg_progress_start(const char *label, double total);

/// Safe on any thread, and when no bar is running.
void hg_progress_advance(double amount);

/// Work that turns out to be done already, and so says nothing about the pace.
void hg_progress_skip(double amount);

void hg_progress_finish(void);
