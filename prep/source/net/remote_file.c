#include "prep/source/net/remote_file.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PREFIX "/vsihoogte_remote/"
#define ONLY_NAME "tile.tif"
enum { READ_AHEAD_BYTES = 16 << 10, MAX_RANGE_BYTES = 8 << 20, MAX_FETCHED_BYTES = 1 << 30 };
enum { MAX_SPANS = 1000 };

static _Thread_local hg_remote_file *current;

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static const hg_span *span_at(const hg_remote_file *file, uint64_t offset) {
    for (const hg_span *span = file->spans; span && span < file->spans + file->span_count; span++) {
        if (offset >= span->offset && offset - span->offset < span->size) {
            return span;
        }
    }
    return NULL;
}

typedef struct {
    hg_remote_file *file;
    uint64_t offset;
} range_request;

/// A server that does not serve ranges sends the whole file, which will do.
static hg_reply_verdict take_range(void *context, const hg_reply *reply, hg_error *error) {
    const range_request *asked = context;
    hg_remote_file *file = asked->file;
    if (reply->status == HG_HTTP_NOT_FOUND || reply->status == file->missing_status) {
        hg_set_error(error, HG_EXIT_FAILED, "HTTP %d", reply->status);
        file->state = file->identity ? HG_REMOTE_FINE : HG_REMOTE_MISSING;
        return file->identity ? HG_REPLY_REFUSED : HG_REPLY_TAKEN;
    }
    if (reply->status != HG_HTTP_OK) {
        return hg_refuse_reply(reply, "", error);
    }
    const char *stated = CSLFetchNameValue(reply->headers, "Content-Range");
    hg_content_range range = {0, reply->size, reply->size};
    if ((stated && !hg_parse_content_range(stated, &range)) || range.size != reply->size ||
        range.size == 0 || (stated && range.offset != asked->offset)) {
        hg_set_error(error, HG_EXIT_FAILED, "the reply is not the range that was asked for");
        return HG_REPLY_DAMAGED;
    }
    const char *tag = CSLFetchNameValue(reply->headers, "ETag");
    char *identity =
        hg_format("%" PRIu64 " %s", range.total,
                  tag ? tag : CSLFetchNameValueDef(reply->headers, "Last-Modified", ""));
    if (file->identity && strcmp(file->identity, identity) != 0) {
        hg_set_error(error, HG_EXIT_FAILED, "the file changed on the server while it was read");
        file->state = HG_REMOTE_CHANGED;
    }
    free(file->identity);
    file->identity = identity;
    file->size = range.total;
    file->fetched += range.size;
    HG_APPEND(file->spans, file->span_count,
              ((hg_span){range.offset, range.size,
                         memcpy(hg_alloc(reply->size, 1), reply->body, reply->size)}));
    return HG_REPLY_TAKEN;
}

static void fetch_range(hg_remote_file *file, uint64_t offset, uint64_t size) {
    char *path = hg_escape_for_url(file->name, "/");
    const bool ok =
        file->fetched < MAX_FETCHED_BYTES && file->span_count < MAX_SPANS
            ? hg_fetch(&file->service, (hg_request){path, NULL, offset, size}, take_range,
                       &(range_request){file, offset}, &file->error)
            : HG_FAIL(&file->error, "it is past the limit of %d requests and %d MB for a tile",
                      MAX_SPANS, MAX_FETCHED_BYTES >> 20);
    file->state = ok ? file->state : HG_REMOTE_FAILED;
    free(path);
}

bool hg_remote_load(hg_remote_file *file, uint64_t offset, uint64_t size) {
    for (uint64_t at = offset; file->state == HG_REMOTE_FINE;) {
        const uint64_t end = file->identity ? least(offset + size, file->size) : offset + size;
        if (at >= end) {
            break;
        }
        const hg_span *span = span_at(file, at);
        if (span) {
            at = span->offset + span->size;
        } else {
            fetch_range(file, at, least(end - at, MAX_RANGE_BYTES));
        }
    }
    return file->state == HG_REMOTE_FINE;
}

void hg_remote_free(hg_remote_file *file) {
    for (int i = 0; i < file->span_count; i++) {
        free(file->spans[i].bytes);
    }
    free(file->spans);
    free(file->identity);
    current = NULL;
}

const char *hg_remote_path(hg_remote_file *file) {
    current = file;
    return PREFIX ONLY_NAME;
}

typedef struct {
    hg_remote_file *file;
    uint64_t position;
} handle;

static void *open_file(void *unused, const char *name, const char *access) {
    (void)unused;
    if (!current || strcmp(name, ONLY_NAME) != 0 || strpbrk(access, "wa+")) {
        return NULL;
    }
    handle *h = hg_alloc_zero(1, sizeof *h);
    h->file = current;
    return h;
}

static vsi_l_offset tell_file(void *context) {
    return ((const handle *)context)->position;
}

static int seek_file(void *context, vsi_l_offset offset, int whence) {
    handle *h = context;
    const uint64_t base = whence == SEEK_END ? h->file->size : h->position;
    h->position = offset + (whence == SEEK_SET ? 0 : base);
    return 0;
}

static size_t read_file(void *context, void *data, size_t size, size_t count) {
    handle *h = context;
    size_t done = 0;
    while (done < size * count && h->position < h->file->size) {
        const size_t left = size * count - done;
        const hg_span *span = span_at(h->file, h->position);
        if (span) {
            const size_t part = (size_t)least(left, span->offset + span->size - h->position);
            memcpy((char *)data + done, span->bytes + (h->position - span->offset), part);
            done += part;
            h->position += part;
        } else if (!hg_remote_load(h->file, h->position, left + READ_AHEAD_BYTES)) {
            break;
        }
    }
    return size > 0 ? done / size : 0;
}

static int is_at_end(void *context) {
    const handle *h = context;
    return h->position >= h->file->size;
}

static int close_file(void *context) {
    free(context);
    return 0;
}

static int stat_nothing(void *unused, const char *name, VSIStatBufL *status, int flags) {
    (void)unused, (void)name, (void)status, (void)flags;
    return -1;
}

void hg_remote_files_start(void) {
    static bool is_started;
    if (is_started) {
        return;
    }
    is_started = true;
    VSIFilesystemPluginCallbacksStruct *calls = VSIAllocFilesystemPluginCallbacksStruct();
    calls->stat = stat_nothing;
    calls->open = open_file;
    calls->tell = tell_file;
    calls->seek = seek_file;
    calls->read = read_file;
    calls->eof = is_at_end;
    calls->close = close_file;
    VSIInstallPluginHandler(PREFIX, calls);
    VSIFreeFilesystemPluginCallbacksStruct(calls);
}
