#include "prep/source/text/reader.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/unicode.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_BYTES = 32 << 10,
    MAX_GROWTH = 2, ///< from a wide encoding to UTF-8
    WINDOW_BYTES = HG_LOOKAHEAD_BYTES + MAX_GROWTH * CHUNK_BYTES,
    TELLING_BYTES = 4,
};

bool hg_may_be_text(const hg_head *head) {
    return head->size > 0 &&
           (strlen(head->bytes) == head->size || hg_wide_encoding(head->bytes, head->size));
}

static size_t read_bytes(hg_text_reader *r, char *bytes, size_t size) {
    size_t count = 0;
    r->has_failed |= !hg_stream_read(r->file, bytes, size, &count, &r->error);
    r->is_drained = r->has_failed || count < size;
    return count;
}

static size_t read_wide(hg_text_reader *r, char *text) {
    size_t size = r->wide_size + read_bytes(r, r->wide + r->wide_size, CHUNK_BYTES - r->wide_size);
    char *next_wide = r->wide;
    char *next_text = text;
    size_t room = (size_t)MAX_GROWTH * CHUNK_BYTES;
    const bool is_whole = iconv(r->converter, &next_wide, &size, &next_text, &room) != SIZE_MAX;
    if (!is_whole && !r->has_failed && (errno != EINVAL || r->is_drained)) {
        hg_set_error(&r->error, HG_EXIT_FAILED, "it starts as UTF-16 or UTF-32, but is not");
        r->has_failed = r->is_drained = true;
    }
    memmove(r->wide, next_wide, size);
    r->wide_size = size;
    return (size_t)(next_text - text);
}

void hg_text_refill(hg_text_reader *r) {
    size_t size = (size_t)(r->end - r->at);
    memmove(r->window, r->at, size);
    size += r->wide ? read_wide(r, r->window + size) : read_bytes(r, r->window + size, CHUNK_BYTES);
    r->window[size] = '\0';
    r->at = r->window;
    r->end = r->window + size;
}

bool hg_text_open(const char *path, hg_text_reader *reader, hg_error *error) {
    *reader = (hg_text_reader){.file = hg_stream_open(path, error), .line = 1};
    if (!reader->file) {
        return false;
    }
    reader->window = hg_alloc(WINDOW_BYTES + 1, 1);
    const size_t size = read_bytes(reader, reader->window, TELLING_BYTES);
    reader->window[size] = '\0';
    reader->at = reader->window;
    reader->end = reader->window + size;
    const char *encoding = hg_wide_encoding(reader->window, size);
    reader->converter = encoding ? iconv_open("UTF-8", encoding) : NULL;
    if (encoding && (intptr_t)reader->converter != -1) {
        reader->wide = memcpy(hg_alloc(CHUNK_BYTES, 1), reader->window, size);
        reader->wide_size = size;
        reader->end = reader->at;
        reader->window[0] = '\0';
        reader->is_drained = reader->has_failed; // these bytes are still to come
    }
    while (hg_text_has_more(reader) && hg_starts_with(reader->at, HG_BYTE_ORDER_MARK)) {
        reader->at += strlen(HG_BYTE_ORDER_MARK);
    }
    return true;
}

bool hg_text_close(hg_text_reader *reader, hg_error *error) {
    if (reader->wide) {
        iconv_close(reader->converter);
    }
    free(reader->wide);
    free(reader->window);
    VSIFCloseL(reader->file);
    if (reader->has_failed) {
        *error = reader->error;
    }
    return !reader->has_failed;
}

void hg_text_skip_line(hg_text_reader *reader) {
    const uint64_t line = reader->line;
    while (reader->line == line && hg_text_has_more(reader)) {
        hg_text_step(reader);
    }
}
