// Asks a web service, with time-outs and a bounded retry.
#pragma once

#include "common/base/error.h"

#include <stddef.h>

enum { HG_HTTP_OK = 200 };

typedef struct {
    const char *address;
    const char *variable; ///< in the environment, replaces the address
} hg_service;

typedef struct {
    int status;
    const char *body;
    size_t size;
} hg_reply;

typedef enum { HG_REPLY_TAKEN, HG_REPLY_DAMAGED, HG_REPLY_REFUSED } hg_reply_verdict;

/// Sets the error unless it takes the reply. A damaged one is asked for again.
typedef hg_reply_verdict (*hg_reply_taker)(void *context, const hg_reply *reply, hg_error *error);

/// Deals with lost connections, 429 and 5xx itself; other replies go to `take`.
bool hg_fetch(const hg_service *service, const char *query, hg_reply_taker take, void *context,
              hg_error *error);

/// The seconds in a Retry-After header, which may be a date. 0 when it makes no sense.
double hg_parse_retry_after(const char *header);
