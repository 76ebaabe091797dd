// GDAL's paths into archives and onto servers mean nothing to a user, and may hold a key.
#pragma once

#define HG_MOUNT_PREFIX "/vsihoogte/"

/// Leaves the names as the user knows them.
void hg_hide_inner_paths(char *message);
