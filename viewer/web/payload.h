// Images as JSON for the web page, at about 4/3 of a PNG's size. The browser's own PNG decoder
// would drop the low 8 bits.
#pragma once

#include "common/base/json.h"

#include <stdint.h>

/// A new JSON object that unpackSamples in payload.js reads: each sample less a guess from its
/// neighbours, low bytes and then high bytes, in zlib and base64.
json_object *hg_pack_samples(const uint16_t *samples, int width, int height);

/// zlib and base64.
json_object *hg_pack_bytes(const uint8_t *bytes, size_t size);

json_object *hg_base64(const uint8_t *bytes, size_t size);
