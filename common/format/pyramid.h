// A map as tiles at every scale, and the index that lists them. docs/pyramid.md describes it.
#pragma once

#include "common/format/sidecar.h"
#include "common/raster/cells.h"

#define HG_PYRAMID_FORMAT "hoogte-pyramid"
#define HG_PYRAMID_INDEX "pyramid.json"
/// Stands in the index's place from the first change to a tile until all tiles are there.
#define HG_PYRAMID_UNFINISHED "pyramid.unfinished"

enum { HG_PYRAMID_VERSION = 1, HG_PYRAMID_TILE = 512, HG_MAX_PYRAMID_LEVELS = 12 };
enum { HG_MAX_PHOTO_SCALE = 4 };

/// Counted from the north-west. Level 0 has full detail.
typedef struct {
    int level, x, y;
} hg_tile;

static inline hg_tile hg_tile_parent(hg_tile tile) {
    return (hg_tile){tile.level + 1, tile.x / 2, tile.y / 2};
}

/// From 0 to 3, row by row. It may lie past the map's edge.
static inline hg_tile hg_tile_child(hg_tile tile, int child) {
    return (hg_tile){tile.level - 1, 2 * tile.x + child % 2, 2 * tile.y + child / 2};
}

typedef struct {
    char *folder;    ///< NULL when it was only parsed
    hg_sidecar map;  ///< level 0 as if it were one heightmap; its `job_id` changes with any tile
    int levels;      ///< the last is one tile
    int photo_scale; ///< pixels along a cell in the photos of its tiles; 0 when none has one
    double offset_m; ///< of a change that is being written, as in a sidecar; else NaN
    uint8_t *exists[HG_MAX_PYRAMID_LEVELS]; ///< for each tile, row by row
} hg_pyramid;

/// Without tiles. Takes over `map`, of which the size counts; `folder` may be NULL.
hg_pyramid hg_pyramid_create(const char *folder, hg_sidecar map);
void hg_pyramid_free(hg_pyramid *pyramid);

/// Adds a tile of level 0, and those above it.
void hg_pyramid_add(hg_pyramid *pyramid, int x, int y);

/// False for a tile that lies wholly outside the input, or past the map's edge.
bool hg_pyramid_has(const hg_pyramid *pyramid, hg_tile tile);

/// All cells of a level, from (0, 0). An odd size is rounded up, so a cell of level L is always
/// 2^L cells of level 0 a side, and the last may reach past the map's box.
hg_rect hg_level_cells(const hg_pyramid *pyramid, int level);

/// Its columns and rows of tiles.
hg_rect hg_level_tiles(const hg_pyramid *pyramid, int level);

/// In the cells of its level. The last column and row are smaller.
hg_rect hg_tile_cells(const hg_pyramid *pyramid, hg_tile tile);
/// Likewise in the pixels of its level's photos.
hg_rect hg_tile_pixels(const hg_pyramid *pyramid, hg_tile tile);
hg_box hg_tile_box(const hg_pyramid *pyramid, hg_tile tile);

/// "FOLDER/LEVEL/X_Y.png", or without a folder "LEVEL/X_Y.png". The caller frees it.
char *hg_tile_path(const hg_pyramid *pyramid, hg_tile tile);

/// True for a pyramid's folder, finished or not, and for its index.
bool hg_is_pyramid(const char *path);

/// Release the pyramid whether or not these succeed. An unfinished one is refused.
bool hg_pyramid_open(const char *path, hg_pyramid *pyramid, hg_error *error);
bool hg_pyramid_parse(const char *text, size_t size, hg_pyramid *pyramid, hg_error *error);

/// The index, as a new JSON object.
json_object *hg_pyramid_to_json(const hg_pyramid *pyramid);

/// Refuses the sidecar of a heightmap that is not this tile.
bool hg_check_tile(const hg_pyramid *pyramid, hg_tile tile, const hg_sidecar *sidecar,
                   hg_error *error);

/// Heights, marks and classes over hg_tile_cells, for free(); NULL when the file is missing,
/// damaged or another tile. Safe on any thread.
hg_cells *hg_read_tile(const hg_pyramid *pyramid, hg_tile tile, hg_error *error);
