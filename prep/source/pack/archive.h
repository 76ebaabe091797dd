// Mounts the members of one archive. Those of a tar and of a plain zip are read where they lie.
// Others have to be unpacked from the start, which is done once, into the scratch file.
#pragma once

#include "common/base/text.h"
#include "prep/source/pack/allowance.h"
#include "prep/source/pack/packing.h"

typedef struct {
    hg_text_list names; ///< sorted, and mounted under the archive's label
    bool are_deflated;  ///< so going back in one means inflating it again
} hg_members;

/// Messages leave the archive's name out. Release the names whether or not this succeeds.
bool hg_mount_archive(const char *path, const char *label, hg_packing packing,
                      hg_allowance *allowance, hg_members *members, hg_error *error);

/// Mounts what an HG_COMPRESSED file holds as `name`.
bool hg_mount_decompressed(const char *path, const char *name, hg_allowance *allowance,
                           hg_error *error);
