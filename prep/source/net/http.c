#include "prep/source/net/http.h"

#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "prep/source/geo/gdal.h"

#include <cpl_http.h>
#include <cpl_string.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define FIRST_PAUSE_S 0.5
#define LONGEST_PAUSE_S 120.0
enum { ATTEMPTS = 4, DEFAULT_TIMEOUT_S = 25, CURL_TIMED_OUT = 28, MAX_REPLY_BYTES = 64 << 20 };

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

static CPLHTTPResult *request(const char *url) {
    int timeout_s = DEFAULT_TIMEOUT_S;
    const char *stated = getenv("HOOGTE_TIMEOUT_S");
    hg_error ignored;
    if (stated) {
        hg_parse_integer(stated, 1, 3600, &timeout_s, &ignored);
    }
    char *settings = hg_format("CONNECTTIMEOUT=%d LOW_SPEED_TIME=%d LOW_SPEED_LIMIT=500 TIMEOUT=%d "
                               "MAX_RETRY=0 MAX_FILE_SIZE=%d",
                               timeout_s, timeout_s, 20 * timeout_s, MAX_REPLY_BYTES);
    char **options = CSLTokenizeString(settings);
    hg_gdal_reset();
    CPLHTTPResult *result = hg_gdal_fetch(url, options);
    CSLDestroy(options);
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
    double pause_s; ///< that the server asked for
    int cost;       ///< in attempts; a stall has cost much time already
} outcome;

static outcome attempt(const char *url, hg_reply_taker take, void *context, hg_error *error) {
    CPLHTTPResult *result = request(url);
    outcome o = {HG_REPLY_DAMAGED, 0, 1};
    const int status = result ? status_of(result) : 0;
    if (!result || result->nStatus != 0) {
        const bool is_stall = result && result->nStatus == CURL_TIMED_OUT;
        o.cost += is_stall;
        hg_set_error(error, HG_EXIT_FAILED, "%s (%s)", is_stall ? "timed out" : "no whole reply",
                     result && result->pszErrBuf ? result->pszErrBuf : hg_gdal_message());
    } else if (status == 408 || status == 429 || status >= 500) {
        o.pause_s =
            hg_parse_retry_after(CSLFetchNameValueDef(result->papszHeaders, "Retry-After", ""));
        hg_set_error(error, HG_EXIT_FAILED, "HTTP %d, the service is busy or down", status);
    } else {
        const hg_reply reply = {status, result->pabyData ? (const char *)result->pabyData : "",
                                (size_t)result->nDataLen};
        o.verdict = take(context, &reply, error);
    }
    CPLHTTPDestroyResult(result);
    return o;
}

static bool fetch_with_retries(const char *url, hg_reply_taker take, void *context,
                               hg_error *error) {
    for (int spent = 0;;) {
        const outcome o = attempt(url, take, context, error);
        const double pause_s = fmax(o.pause_s, ldexp(FIRST_PAUSE_S, spent));
        spent += o.cost;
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

bool hg_fetch(const hg_service *service, const char *query, hg_reply_taker take, void *context,
              hg_error *error) {
    const char *replacement = getenv(service->variable);
    const char *address = replacement && *replacement ? replacement : service->address;
    if (!hg_is_url(address)) {
        return HG_FAIL(error, "%s must start with http:// or https://", service->variable);
    }
    const char *joint = strchr(address, '?') ? "&" : "?";
    char *url = hg_format("%s%s%s", address, hg_ends_with(address, "?") ? "" : joint, query);
    const bool ok = fetch_with_retries(url, take, context, error);
    free(url);
    if (!ok) {
        const hg_error cause = *error;
        hg_set_error(error, HG_EXIT_FAILED, "%s (from %.*s; if it has moved, set %s)",
                     cause.message, (int)strcspn(address, "?"), address, service->variable);
    }
    return ok;
}
