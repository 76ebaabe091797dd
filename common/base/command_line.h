// GNU long options from a table, which also gives the text of --help.
#pragma once

#include "common/base/error.h"

typedef bool (*hg_option_taker)(void *options, const char *value, hg_error *error);

/// What an option means when it comes again with another value.
typedef enum { HG_LAST_WINS, HG_ADDS_UP, HG_ONLY_ONCE } hg_repeat;

/// A row says where its value goes: to one of `text`, `number`, `integer` and `choice`, and then
/// to `take`. Values live as long as argv.
typedef struct {
    const char *name;  ///< NULL makes `help` a heading
    const char *value; ///< what --help calls its value; NULL for a switch
    const char *help;
    bool *is_given;
    const char **text;
    double *number;
    int *integer;
    double low, high; ///< limits of a number or an integer
    int count;        ///< of numbers, when there are several between commas
    char letter;      ///< the short form, or 0
    unsigned *choice; ///< an enum, by its names in `choices`
    const char *const *choices;
    hg_option_taker take;
    hg_repeat repeat;
} hg_option;

typedef struct {
    const char *program;
    const char *usage;
    const char *summary;
    const hg_option *options;
    int option_count;
    const char *epilogue;
    hg_option_taker take_operand;
} hg_command;

typedef enum { HG_PARSE_RUN, HG_PARSE_ANSWERED, HG_PARSE_FAILED } hg_parse_result;

/// Answers --help and --version itself. Options cannot be abbreviated: a new option would
/// otherwise break scripts that rely on a prefix.
hg_parse_result hg_parse_command_line(const hg_command *command, int argc, char *const *argv,
                                      void *target, hg_error *error);

/// The exit status of a program whose work ended with `status`: a result that could not be
/// written to standard output is a failure too.
int hg_finish(hg_exit_status status);
