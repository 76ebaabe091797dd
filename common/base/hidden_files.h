// Files under a hidden name, which a program that is stopped early takes with it.
#pragma once

/// From here on Ctrl-C and its kin, and a lack of memory or threads, remove the hidden files and
/// end the program. Call it before any thread starts.
void hg_clean_up_on_stop(void);

/// Between these two such a stop waits. They nest, and admit one thread at a time.
void hg_delay_stop(void);
void hg_allow_stop(void);

/// A new name in the folder of `path`.
char *hg_hidden_name(const char *path);

/// Removes the file, if there is one, and frees the name. NULL is fine.
void hg_remove_hidden(char *name);
