// Asks a web service, with time-outs and a bounded retry.
#pragma once

#include "common/base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { HG_HTTP_OK = 200, HG_HTTP_NOT_FOUND = 404 };

typedef struct {
    const char *address;
    const char *variable; ///< in the environment, replaces the address; or NULL
    const char *file;     ///< that states the address, when there is no variable
} hg_service;

typedef struct {
    const char *path, *query; ///< escaped, and added to those of the address; or NULL
    uint64_t offset, size;    ///< of a range; a size of 0 asks for all
    bool is_optional;         ///< only a busy service is asked again, and no reply is no failure
} hg_request;

typedef struct {
    int status; ///< HG_HTTP_OK for any success
    const char *body;
    size_t size;
    char **headers; ///< in GDAL's form
} hg_reply;

typedef enum { HG_REPLY_TAKEN, HG_REPLY_DAMAGED, HG_REPLY_REFUSED } hg_reply_verdict;

/// Sets the error unless it takes the reply. A damaged one is asked for again.
typedef hg_reply_verdict (*hg_reply_taker)(void *context, const hg_reply *reply, hg_error *error);

/// Deals with lost connections, 429 and 5xx itself; other replies go to `take`.
bool hg_fetch(const hg_service *service, hg_request request, hg_reply_taker take, void *context,
              hg_error *error);

/// Adds the address to the message, and how to replace it.
void hg_blame_service(const hg_service *service, hg_error *error);

/// For a reply that is not `wanted`, such as "a TIFF": says what it is instead.
hg_reply_verdict hg_refuse_reply(const hg_reply *reply, const char *wanted, hg_error *error);

/// Escapes all but letters, digits, "-._~" and the characters of `kept`. The caller frees it.
char *hg_escape_for_url(const char *text, const char *kept);

/// The seconds in a Retry-After header, which may be a date. 0 when it makes no sense.
double hg_parse_retry_after(const char *header);

typedef struct {
    uint64_t offset, size, total;
} hg_content_range;

/// False unless it is a range of bytes within a known total.
bool hg_parse_content_range(const char *header, hg_content_range *range);
