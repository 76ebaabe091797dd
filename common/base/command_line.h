// GNU long options from a table, which also gives the text of --help.
#pragma once

#include "common/base/error.h"

enum { HG_OPERAND = -1 }; ///< the `id` of an argument that is not an option

typedef struct {
    int id;
    char letter;       ///< the short form, or 0
    const char *name;  ///< NULL makes `help` a heading
    const char *value; ///< what --help calls its value; NULL for a switch
    const char *help;
} hg_option;

typedef struct {
    const char *program;
    const char *usage;
    const char *summary;
    const hg_option *options;
    int option_count;
    const char *epilogue;
    /// Takes one option or operand. `value` lives as long as argv.
    bool (*take)(void *target, int id, const char *value, hg_error *error);
} hg_command;

typedef enum { HG_PARSE_RUN, HG_PARSE_ANSWERED, HG_PARSE_FAILED } hg_parse_result;

/// Answers --help and --version itself. Options cannot be abbreviated: a new option would
/// otherwise break scripts that rely on a prefix.
hg_parse_result hg_parse_command_line(const hg_command *command, int argc, char *const *argv,
                                      void *target, hg_error *error);

/// The exit status of a program whose work ended with `status`: a result that could not be
/// written to standard output is a failure too.
int hg_finish(hg_exit_status status);
