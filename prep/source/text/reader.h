// Reads a text file of any size as UTF-8, with a window that moves through it.
#pragma once

#include "prep/source/pack/stream.h"

#include <iconv.h>

enum { HG_LOOKAHEAD_BYTES = 4096 }; ///< so also the longest word, and the longest line of points

typedef struct {
    const char *at, *end; ///< what is not used yet; a zero follows it
    uint64_t line;        ///< of `at`, from 1
    bool is_drained, has_failed;
    hg_error error; ///< of a failure, which looks like the end of the file until the close

    VSILFILE *file;
    char *window;
    char *wide; ///< UTF-16 or UTF-32 that waits to be converted, or NULL
    size_t wide_size;
    iconv_t converter;
} hg_text_reader;

/// False for what is clearly binary.
bool hg_may_be_text(const hg_head *head);

bool hg_text_open(const char *path, hg_text_reader *reader, hg_error *error);

/// A failure to read replaces what `error` held: it is the cause of whatever else went wrong.
bool hg_text_close(hg_text_reader *reader, hg_error *error);

void hg_text_refill(hg_text_reader *reader);

/// Moves the window so that it holds HG_LOOKAHEAD_BYTES, or all that is left. False at the end.
static inline bool hg_text_has_more(hg_text_reader *reader) {
    if (reader->end - reader->at < HG_LOOKAHEAD_BYTES && !reader->is_drained) {
        hg_text_refill(reader);
    }
    return reader->at < reader->end;
}

/// Steps over one byte, and counts a line that ends with it in LF, CRLF or CR.
static inline void hg_text_step(hg_text_reader *reader) {
    const char byte = *reader->at++;
    reader->line += byte == '\n' || (byte == '\r' && *reader->at != '\n');
}

/// Moves to the start of the next line.
void hg_text_skip_line(hg_text_reader *reader);
