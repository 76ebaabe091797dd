#include "prep/write/preset.h"

#include "common/base/text.h"

#include <stdlib.h>

// Terrain3D's world is a square of regions around the origin, and an import starts on a region.
enum { WORLD_REGIONS = 32, DEFAULT_REGION_CELLS = 256, MAX_REGION_CELLS = 2048 };
enum { GODOT_IMAGE_SIDE = 16384 };
#define MIN_VERTEX_SPACING_M 0.25
#define MAX_VERTEX_SPACING_M 100.0

const char *const hg_preset_names[] = {"", "unreal", "unity", "terrain3d", "blender", NULL};

const int *hg_preset_sides(hg_preset preset) {
    static const int unreal[] = {127, 253, 505, 1009, 2017, 4033, 8129, 0};
    static const int unity[] = {33, 65, 129, 257, 513, 1025, 2049, 4097, 0};
    if (preset == HG_UNREAL) {
        return unreal;
    }
    return preset == HG_UNITY ? unity : NULL;
}

bool hg_check_preset_side(hg_preset preset, const char *option, int side, hg_error *error) {
    char *listed = NULL;
    bool is_legal = false;
    for (const int *legal = hg_preset_sides(preset); *legal; legal++) {
        is_legal |= *legal == side;
        hg_append_text(&listed, "%s%d", listed ? ", " : "", *legal);
    }
    if (!is_legal) {
        hg_set_error(error, HG_EXIT_USAGE, "%s %d is not a size for --preset %s; use one of %s",
                     option, side, hg_preset_names[preset], listed);
    }
    free(listed);
    return is_legal;
}

static int region_size_for(hg_rect world) {
    int size = DEFAULT_REGION_CELLS;
    while (size < MAX_REGION_CELLS && size * WORLD_REGIONS < hg_max(world.width, world.height)) {
        size *= 2;
    }
    return size;
}

/// Where a map starts, when the world of all tiles is to lie around the origin.
static int import_position(int world_start, int world_cells, int region_size) {
    return -world_start - hg_ceil_div(world_cells, region_size) / 2 * region_size;
}

const char *hg_terrain3d_problem(hg_rect map, hg_rect world, double cell_m) {
    const int size = region_size_for(world);
    if (cell_m < MIN_VERTEX_SPACING_M || cell_m > MAX_VERTEX_SPACING_M) {
        return "Terrain3D takes a vertex spacing from 0.25 to 100 only, so the ground would be out "
               "of scale; see --resolution";
    }
    if (hg_max(world.width, world.height) > size * WORLD_REGIONS) {
        return "Terrain3D holds at most 65536 cells a side in all; see --resolution";
    }
    if (hg_max(map.width, map.height) > GODOT_IMAGE_SIDE) {
        return "Terrain3D imports at most 16384 cells a side at a time; see --tile";
    }
    return world.x % size == 0 && world.y % size == 0
               ? NULL
               : "Terrain3D starts each import on a region, so tiles meet only when --tile is a "
                 "multiple of the region size, without --overlap";
}

/// Nine digits are more than any engine keeps, and fewer than anyone minds typing.
static void add(hg_preset_numbers *numbers, const char *name, double value) {
    numbers->names[numbers->count] = name;
    numbers->values[numbers->count++] = hg_round_digits(value, 9);
}

hg_preset_numbers hg_numbers_for(hg_preset preset, const hg_sidecar *sidecar, hg_rect world) {
    const double cell_m = sidecar->cell_size_m[0];
    const double min_m = sidecar->min_height_m;
    // Engines refuse a scale of 0. On a flat map all samples are 0, so any other will do.
    const double range_m = sidecar->max_height_m > min_m ? sidecar->max_height_m - min_m : 1;
    hg_preset_numbers numbers = {0};
    if (preset == HG_UNREAL) {
        const double z_scale = range_m * 12800 / 65535;
        add(&numbers, "xy_scale", 100 * cell_m);
        add(&numbers, "z_scale", z_scale);
        add(&numbers, "z_location", 100 * min_m + 256 * z_scale);
    } else if (preset == HG_UNITY) {
        add(&numbers, "resolution", sidecar->width);
        add(&numbers, "terrain_width", (sidecar->width - 1) * cell_m);
        add(&numbers, "terrain_length", (sidecar->height - 1) * cell_m);
        add(&numbers, "terrain_height", range_m * 65536 / 65535);
        add(&numbers, "position_y", min_m);
    } else if (preset == HG_TERRAIN3D) {
        add(&numbers, "size_x", sidecar->width);
        add(&numbers, "size_y", sidecar->height);
        add(&numbers, "range_min", min_m);
        add(&numbers, "range_max", sidecar->max_height_m);
        add(&numbers, "vertex_spacing", cell_m);
        const int region_size = region_size_for(world);
        add(&numbers, "region_size", region_size);
        add(&numbers, "position_x", import_position(world.x, world.width, region_size));
        add(&numbers, "position_y", import_position(world.y, world.height, region_size));
    } else if (preset == HG_BLENDER) {
        const bool holds_metres = sidecar->encoding == HG_FLOAT32;
        add(&numbers, "size_x", sidecar->width * cell_m);
        add(&numbers, "size_y", sidecar->height * sidecar->cell_size_m[1]);
        add(&numbers, "midlevel", 0);
        add(&numbers, "strength", holds_metres ? 1 : range_m);
        add(&numbers, "location_z", holds_metres ? 0 : min_m);
    }
    return numbers;
}
