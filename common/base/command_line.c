#include "common/base/command_line.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 28 };

static void print_option(const hg_option *option) {
    int used = option->letter ? printf("  -%c, --%s", option->letter, option->name)
                              : printf("  --%s", option->name);
    used += option->value ? printf(" %s", option->value) : 0;
    if (used > HELP_COLUMN - 2) {
        putchar('\n');
        used = 0;
    }
    for (const char *line = option->help; *line; used = 0) {
        const int length = (int)strcspn(line, "\n");
        printf("%*s%.*s\n", HELP_COLUMN - used, "", length, line);
        line += length + (line[length] == '\n');
    }
}

static void print_help(const hg_command *command) {
    printf("Usage: %s %s\n\n%s\n\nOptions:\n", command->program, command->usage, command->summary);
    for (int i = 0; i < command->option_count; i++) {
        if (command->options[i].name) {
            print_option(&command->options[i]);
        } else {
            printf("\n%s:\n", command->options[i].help);
        }
    }
    print_option(&(hg_option){.letter = 'h', .name = "help", .help = "show this help"});
    print_option(&(hg_option){.name = "version", .help = "show the version"});
    printf("\n%s", command->epilogue);
}

/// Finds "--name", "--name=value", "-x" or "-xvalue". `*value` is NULL without an attached value.
static const hg_option *find_option(const hg_command *command, const char *word,
                                    const char **value) {
    const size_t length = strcspn(word, "=");
    for (int i = 0; i < command->option_count; i++) {
        const hg_option *option = &command->options[i];
        if (option->name && word[1] == '-' && strlen(option->name) == length - 2 &&
            hg_starts_with(word + 2, option->name)) {
            *value = word[length] ? word + length + 1 : NULL;
            return option;
        }
        if (option->letter && word[1] == option->letter) {
            *value = word[2] ? word + 2 : NULL;
            return option;
        }
    }
    return NULL;
}

static bool refuse_unknown(const hg_command *command, const char *word, hg_error *error) {
    const size_t dashes = strspn(word, "-");
    for (int i = 0; i < command->option_count; i++) {
        const char *name = command->options[i].name;
        if (name && strncmp(name, word + dashes, 3) == 0) {
            return HG_MISUSE(error, "unknown option '%s'; did you mean --%s?", word, name);
        }
    }
    return HG_MISUSE(error, "unknown option '%s'", word);
}

static bool take_value(const hg_option *option, const char *value, void *target, hg_error *error) {
    bool ok = true;
    if (option->is_given) {
        *option->is_given = true;
    }
    if (option->text) {
        *option->text = value;
    } else if (option->count > 0) {
        ok = hg_parse_numbers(value, option->count, option->number, error);
    } else if (option->number) {
        ok = hg_parse_number(value, option->low, option->high, option->number, error);
    } else if (option->integer) {
        ok = hg_parse_integer(value, (int)option->low, (int)option->high, option->integer, error);
    } else if (option->choice) {
        ok = hg_parse_choice(value, option->choices, option->choice, error);
    }
    return ok && (!option->take || option->take(target, value, error));
}

static bool check_repeat(const hg_option *option, const char *earlier, const char *value,
                         hg_error *error) {
    if (!earlier || !value || strcmp(earlier, value) == 0 || option->repeat == HG_ADDS_UP) {
        return true;
    }
    if (option->repeat == HG_ONLY_ONCE) {
        return HG_MISUSE(error, "--%s is given twice, as '%s' and '%s'; a run writes only one",
                         option->name, earlier, value);
    }
    hg_warn("--%s is given twice; '%s' replaces '%s'", option->name, value, earlier);
    return true;
}

/// `values` holds the latest one of each row.
static bool take_option(const hg_command *command, int argc, char *const *argv, int *index,
                        const char **values, void *target, hg_error *error) {
    const char *value = NULL;
    const hg_option *option = find_option(command, argv[*index], &value);
    if (!option) {
        return refuse_unknown(command, argv[*index], error);
    }
    if (!option->value && value) {
        return HG_MISUSE(error, "--%s takes no value", option->name);
    }
    if (option->value && !value && *index + 1 < argc) {
        value = argv[++*index];
    }
    if (option->value && (!value || !*value)) {
        return HG_MISUSE(error, "--%s needs a value: %s", option->name, option->value);
    }
    if (!take_value(option, value, target, error)) {
        hg_prefix_error(error, "--%s", option->name);
        return false;
    }
    const char *earlier = values[option - command->options];
    values[option - command->options] = value;
    return check_repeat(option, earlier, value, error);
}

static hg_parse_result take_words(const hg_command *command, int argc, char *const *argv,
                                  const char **values, void *target, hg_error *error) {
    bool options_ended = false;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        bool ok = true;
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            ok = command->take_operand(target, word, error);
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            print_help(command);
            return HG_PARSE_ANSWERED;
        } else if (strcmp(word, "--version") == 0) {
            printf("%s %s\n", command->program, HG_VERSION);
            return HG_PARSE_ANSWERED;
        } else {
            ok = take_option(command, argc, argv, &i, values, target, error);
        }
        if (!ok) {
            return HG_PARSE_FAILED;
        }
    }
    return HG_PARSE_RUN;
}

hg_parse_result hg_parse_command_line(const hg_command *command, int argc, char *const *argv,
                                      void *target, hg_error *error) {
    hg_log_set_program(command->program);
    const char **values = hg_alloc_zero((size_t)command->option_count, sizeof *values);
    const hg_parse_result result = take_words(command, argc, argv, values, target, error);
    free(values);
    return result;
}

int hg_finish(hg_exit_status status) {
    if (fflush(stdout) != 0 || ferror(stdout)) {
        hg_error error;
        hg_set_error(&error, HG_EXIT_FAILED, "cannot write to standard output");
        return (int)hg_report(&error);
    }
    return (int)status;
}
