// How the two programs find each other. Neither ever goes through a shell.
#pragma once

/// Call first, with argv[0].
void hg_remember_invocation(const char *name);

/// The program of that name beside this one, or else the bare name, for a search of PATH. The
/// caller frees it.
char *hg_sibling_program(const char *name);
