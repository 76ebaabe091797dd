#include "prep/source/net/http.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "prep/source/geo/gdal.h"

#include <cpl_http.h>
#include <cpl_string.h>
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define FIRST_PAUSE_S 0.5
#define LONGEST_PAUSE_S 120.0
enum { ATTEMPTS = 4, MAX_REPLY_BYTES = 64 << 20, SHOWN_BYTES = 80, MAX_DIGITS = 15 };
enum { CURL_NOT_WRITTEN = 23, CURL_TIMED_OUT = 28, CURL_TOO_LARGE = 63 };

double hg_parse_retry_after(const char *header) {
    char *text = hg_format("%.*s", (int)strcspn(header, "\r\n"), header);
    double seconds = 0;
    struct tm date = {0};
    if (!hg_scan_number(text, &seconds)) {
        const bool is_date = strptime(text, " %a, %d %b %Y %H:%M:%S", &date) != NULL;
        seconds = is_date ? difftime(timegm(&date), time(NULL)) : 0;
    }
    free(text);
    return fmax(seconds, 0);
}

/// Reads digits and the character `end`. Returns what follows, or NULL, as it does for NULL.
static const char *read_count(const char *text, char end, uint64_t *count) {
    const size_t digits = text ? strspn(text, "0123456789") : 0;
    if (digits == 0 || digits > MAX_DIGITS || (end && text[digits] != end)) {
        return NULL;
    }
    *count = strtoull(text, NULL, 10);
    return text + digits + 1;
}

bool hg_parse_content_range(const char *header, hg_content_range *range) {
    uint64_t last = 0;
    const char *at = hg_starts_with(header, "bytes ") ? header + strlen("bytes ") : NULL;
    at = read_count(read_count(read_count(at, '-', &range->offset), '/', &last), 0, &range->total);
    range->size = at ? last + 1 - range->offset : 0;
    return at && range->offset <= last && last < range->total;
}

char *hg_escape_for_url(const char *text, const char *kept) {
    char *escaped = hg_copy_text("");
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (isalnum(*at) || strchr("-._~", *at) || strchr(kept, *at)) {
            hg_append_text(&escaped, "%c", *at);
        } else {
            hg_append_text(&escaped, "%%%02X", (unsigned)*at);
        }
    }
    return escaped;
}

hg_reply_verdict hg_refuse_reply(const hg_reply *reply, const char *wanted, hg_error *error) {
    if (reply->status != HG_HTTP_OK) {
        hg_set_error(error, HG_EXIT_FAILED, "HTTP %d", reply->status);
    } else {
        hg_set_error(error, HG_EXIT_FAILED, "the reply is not %s but starts with '%.*s'", wanted,
                     reply->size < SHOWN_BYTES ? (int)reply->size : SHOWN_BYTES, reply->body);
    }
    return HG_REPLY_REFUSED;
}

static CPLHTTPResult *send_request(const char *url, hg_request request) {
    static _Thread_local char session; // its address names this thread's open connections
    char *settings = hg_format("MAX_RETRY=0 MAX_FILE_SIZE=%d PERSISTENT=hoogte%p", MAX_REPLY_BYTES,
                               (void *)&session);
    // A session must get headers each time, or it would send those that it had before.
    char *headers =
        request.size == 0
            ? hg_copy_text("Accept: */*\r\n")
            : hg_format("Range: bytes=%" PRIu64 "-%" PRIu64 "\r\nAccept-Encoding: identity\r\n",
                        request.offset, request.offset + request.size - 1);
    char **options = CSLSetNameValue(CSLTokenizeString(settings), "HEADERS", headers);
    hg_gdal_reset();
    CPLHTTPResult *result = hg_gdal_fetch(url, options);
    CSLDestroy(options);
    free(headers);
    free(settings);
    return result;
}

/// GDAL gives the status of a failed request in words only.
static int status_of(const CPLHTTPResult *result) {
    const char *code = result->pszErrBuf ? strstr(result->pszErrBuf, "HTTP error code : ") : NULL;
    return code ? (int)strtol(strchr(code, ':') + 1, NULL, 10) : HG_HTTP_OK;
}

typedef struct {
    hg_reply_verdict verdict;
    bool is_busy;
    double pause_s; ///< that the server asked for
    int cost;       ///< in attempts; a stall has cost much time already
} outcome;

static outcome attempt(const char *url, hg_request request, hg_reply_taker take, void *context,
                       hg_error *error) {
    CPLHTTPResult *result = send_request(url, request);
    outcome o = {HG_REPLY_DAMAGED, .cost = 1};
    const int status = result ? status_of(result) : 0;
    if (result && (result->nStatus == CURL_NOT_WRITTEN || result->nStatus == CURL_TOO_LARGE)) {
        o.verdict = HG_REPLY_REFUSED;
        hg_set_error(error, HG_EXIT_FAILED, "the reply is past the limit of %d MB%s",
                     MAX_REPLY_BYTES >> 20, request.size ? "; the server must serve ranges" : "");
    } else if (!result || result->nStatus != 0) {
        const bool is_stall = result && result->nStatus == CURL_TIMED_OUT;
        o.cost += is_stall;
        hg_set_error(error, HG_EXIT_FAILED, "%s (%s)", is_stall ? "timed out" : "no whole reply",
                     result && result->pszErrBuf ? result->pszErrBuf : hg_gdal_message());
    } else if (status == 408 || status == 429 || status >= 500) {
        o.is_busy = status == 429 || status == 503;
        o.pause_s =
            hg_parse_retry_after(CSLFetchNameValueDef(result->papszHeaders, "Retry-After", ""));
        hg_set_error(error, HG_EXIT_FAILED, "HTTP %d, the service is busy or down", status);
    } else {
        const hg_reply reply = {status, result->pabyData ? (const char *)result->pabyData : "",
                                (size_t)result->nDataLen, result->papszHeaders};
        o.verdict = take(context, &reply, error);
    }
    CPLHTTPDestroyResult(result);
    return o;
}

static bool fetch_with_retries(const char *url, hg_request request, hg_reply_taker take,
                               void *context, hg_error *error) {
    for (int spent = 0;;) {
        const outcome o = attempt(url, request, take, context, error);
        const double pause_s = fmax(o.pause_s, ldexp(FIRST_PAUSE_S, spent));
        spent += o.cost;
        if (request.is_optional && !o.is_busy) {
            return true;
        }
        if (o.verdict != HG_REPLY_DAMAGED || spent >= ATTEMPTS) {
            return o.verdict == HG_REPLY_TAKEN;
        }
        if (pause_s > LONGEST_PAUSE_S) {
            hg_prefix_error(error, "try again in %.0f seconds, as the service asks", pause_s);
            return false;
        }
        hg_note("%s; trying again in %.1f s", error->message, pause_s);
        nanosleep(&(struct timespec){(time_t)pause_s, (long)(fmod(pause_s, 1) * 1e9)}, NULL);
    }
}

static const char *address_of(const hg_service *service) {
    const char *replacement = service->variable ? getenv(service->variable) : NULL;
    return replacement && *replacement ? replacement : service->address;
}

static char *url_of(const char *address, hg_request request) {
    const size_t length = strcspn(address, "?#");
    const char *own = address + length + (address[length] == '?');
    const int own_length = (int)strcspn(own, "#");
    char *url = hg_format("%.*s", (int)length, address);
    if (request.path) {
        hg_append_text(&url, "%s%s", hg_ends_with(url, "/") ? "" : "/", request.path);
    }
    if (own_length > 0 || request.query) {
        const bool needs_joint = own_length > 0 && request.query && own[own_length - 1] != '&';
        hg_append_text(&url, "?%.*s%s%s", own_length, own, needs_joint ? "&" : "",
                       request.query ? request.query : "");
    }
    return url;
}

void hg_blame_service(const hg_service *service, hg_error *error) {
    // The query, or what comes before an @, may hold a key.
    const char *address = address_of(service);
    const char *host = hg_is_url(address) ? strchr(address, '/') + 2 : address;
    const char *sign = memchr(host, '@', strcspn(host, "/?#"));
    const char *shown = sign ? sign + 1 : host;
    const hg_error cause = *error;
    hg_set_error(error, HG_EXIT_FAILED, "%s (from %.*s%.*s; if it has moved, %s %s)", cause.message,
                 (int)(host - address), address, (int)strcspn(shown, "?#"), shown,
                 service->variable ? "set" : "mend the address in",
                 service->variable ? service->variable : service->file);
}

bool hg_fetch(const hg_service *service, hg_request request, hg_reply_taker take, void *context,
              hg_error *error) {
    const char *address = address_of(service);
    if (!hg_is_url(address)) {
        return HG_FAIL(error, "%s must start with http:// or https://",
                       service->variable ? service->variable : "the address");
    }
    char *url = url_of(address, request);
    const bool ok = fetch_with_retries(url, request, take, context, error);
    free(url);
    if (!ok) {
        hg_blame_service(service, error);
    }
    return ok;
}
