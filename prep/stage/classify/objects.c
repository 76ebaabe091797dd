#include "prep/stage/classify/objects.h"

#include "common/base/memory.h"
#include "common/raster/regions.h"

#include <stdlib.h>
#include <string.h>

#define POST_M2 2.0F
#define PATCH_M2 30.0F        // a tree up to this size, with
#define PATCH_ROOF_SHARE 0.6F // this much roof around it, is a rough part of that roof
#define STRIP_M 1.5F          // and so is one this narrow, with
#define STRIP_ROOF_SHARE 0.3F // this much
#define SPIRE_M2 120.0F       // or this size, if most of it is very high
#define SPIRE_HIGH_SHARE 0.5F
#define WALL_SHARE 0.1F      // a mound with less is a bush
#define SEEN_SHARE 0.75F     // and with this much measured terrain under it, a hedge or a crop
#define VEHICLE_WIDTH_M 4.2F // with its fringe
#define VEHICLE_LENGTHS 1.8F // in widths, at least
#define END_SHARE 0.25F      // of its rim: a window that cuts less cuts it across
#define VEHICLE_M2 70.0F
#define BOAT_WET_SHARE 0.35F
#define SHIP_WET_SHARE 0.52F // a house has half of its rim on the bank
#define SHIP_WIDTH_M 24.0F
#define ISLAND_WET_SHARE 0.85F
#define BOAT_HIGH_SHARE 0.25F // a wheelhouse
enum { VEHICLE_CM = 450, SPIRE_CM = 2200, WALL_CM = 150, MARGIN = HG_SCENE_FIRST / HG_WINDOW };

/// Bits of the traits of a cell.
enum { ON_RIM, BESIDE, HIGH, ON_WALL, SEEN, TRAIT_COUNT };
enum { COUNT_BITS = 12 };

typedef struct {
    float area_m2, width_m;
    float beside_share; ///< of its rim: beside water for a building, beside a roof for a tree
    float high_share;   ///< of its cells, higher than a vehicle, or for a tree than most trees
    float wall_share;   ///< cells on a wall, for each on its rim
    float seen_share;   ///< of its cells
    bool is_cut;        ///< by the window
} object;

HG_VECTORIZED static void find_traits(const hg_scene *restrict scene, uint8_t kind,
                                      uint8_t *restrict is_inside, uint8_t *restrict traits) {
    const bool is_tree = kind == HG_CLASS_TREE;
    const uint8_t seen = scene->terrain_lacks_roofs ? HG_FACT_SEEN : 0;
    const int16_t high_cm = is_tree ? SPIRE_CM : VEHICLE_CM;
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const uint8_t *at = scene->classes + i;
        const int16_t *at_cm = scene->above_cm + i;
        const int16_t foot_cm = (int16_t)(*at_cm - WALL_CM);
        const bool is_wall = (at_cm[-1] < foot_cm) | (at_cm[1] < foot_cm) |
                             (at_cm[-HG_WINDOW] < foot_cm) | (at_cm[HG_WINDOW] < foot_cm);
        const bool is_rim =
            (at[-1] != kind) | (at[1] != kind) | (at[-HG_WINDOW] != kind) | (at[HG_WINDOW] != kind);
        const bool is_by_roof = (at[-1] == HG_CLASS_BUILDING) | (at[1] == HG_CLASS_BUILDING) |
                                (at[-HG_WINDOW] == HG_CLASS_BUILDING) |
                                (at[HG_WINDOW] == HG_CLASS_BUILDING);
        const bool is_beside =
            (is_tree & is_by_roof) | (!is_tree & ((scene->facts[i] & HG_FACT_SHORE) != 0));
        is_inside[i] = *at == kind;
        traits[i] = (uint8_t)(is_rim << ON_RIM | (is_rim & is_beside) << BESIDE |
                              (*at_cm > high_cm) << HIGH | is_wall << ON_WALL |
                              ((scene->facts[i] & seen) != 0) << SEEN);
    }
}

typedef struct {
    int traits[TRAIT_COUNT];
    int cells, cut_cells;
} tally;

static tally *count_traits(const hg_regions *regions, const uint8_t *traits) {
    uint64_t counts[1 << TRAIT_COUNT] = {0}; // one sum counts all traits
    for (uint64_t bits = 0; bits < HG_COUNT(counts); bits++) {
        for (int trait = 0; trait < TRAIT_COUNT; trait++) {
            counts[bits] |= (bits >> trait & 1) << (trait * COUNT_BITS);
        }
    }
    tally *tallies = hg_alloc_zero((size_t)regions->count, sizeof *tallies);
    for (int i = 0; i < regions->run_count; i++) {
        const hg_stretch run = regions->runs[i];
        const uint8_t *row = traits + hg_at(0, run.y, HG_WINDOW);
        uint64_t sum = 0;
        for (int x = run.from; x < run.to; x++) {
            sum += counts[row[x]];
        }
        tally *t = &tallies[regions->region_of[i]];
        for (int trait = 0; trait < TRAIT_COUNT; trait++) {
            t->traits[trait] += (int)(sum >> (trait * COUNT_BITS) & ((1 << COUNT_BITS) - 1));
        }
        t->cells += run.to - run.from;
        const bool is_along_edge = run.y == 0 || run.y == HG_WINDOW - 2 * MARGIN - 1;
        t->cut_cells += is_along_edge ? run.to - run.from : (run.from == 0) + (run.to == HG_WINDOW);
    }
    return tallies;
}

/// Its width is that of a rectangle with as many cells, and as many on its rim.
static object describe(tally t, float cell_m) {
    const float cells = (float)t.cells;
    const float rim = (float)hg_max(t.traits[ON_RIM], 1);
    const float side = rim / 4 + 1;
    const float width = side * side > cells ? side - sqrtf(side * side - cells) : sqrtf(cells);
    // So that the two halves of a ship are judged alike.
    const float true_rim = (float)t.cut_cells < END_SHARE * rim ? rim - (float)t.cut_cells : rim;
    return (object){.area_m2 = cells * cell_m * cell_m,
                    .width_m = width * cell_m,
                    .beside_share = (float)t.traits[BESIDE] / true_rim,
                    .high_share = (float)t.traits[HIGH] / cells,
                    .wall_share = (float)t.traits[ON_WALL] / rim,
                    .seen_share = (float)t.traits[SEEN] / cells,
                    .is_cut = t.cut_cells > 0};
}

static hg_class judge_tree(object o) {
    const bool is_spire = o.area_m2 < SPIRE_M2 && o.high_share > SPIRE_HIGH_SHARE && !o.is_cut;
    if ((o.area_m2 < PATCH_M2 && o.beside_share > PATCH_ROOF_SHARE && !o.is_cut) ||
        ((o.width_m < STRIP_M || is_spire) && o.beside_share > STRIP_ROOF_SHARE)) {
        return HG_CLASS_BUILDING;
    }
    return o.area_m2 < POST_M2 ? HG_CLASS_OTHER : HG_CLASS_TREE;
}

/// HG_CLASS_WATER for what floats.
static hg_class judge_building(object o) {
    const bool is_low = o.high_share < BOAT_HIGH_SHARE;
    if (o.beside_share > ISLAND_WET_SHARE || (o.beside_share > BOAT_WET_SHARE && is_low) ||
        (o.beside_share > SHIP_WET_SHARE && o.width_m < SHIP_WIDTH_M)) {
        return HG_CLASS_WATER;
    }
    const bool is_vehicle = is_low && o.width_m < VEHICLE_WIDTH_M && o.area_m2 < VEHICLE_M2 &&
                            o.area_m2 > VEHICLE_LENGTHS * o.width_m * o.width_m;
    if ((o.wall_share < WALL_SHARE && !o.is_cut) || (o.seen_share > SEEN_SHARE && !is_vehicle)) {
        return HG_CLASS_TREE;
    }
    return is_vehicle || o.area_m2 < POST_M2 ? HG_CLASS_OTHER : HG_CLASS_BUILDING;
}

static void judge_all(hg_scene *scene, hg_class kind, hg_class (*judge)(object)) {
    find_traits(scene, (uint8_t)kind, scene->masks[0], scene->masks[1]);
    hg_regions regions =
        hg_find_regions(scene->masks[0] + HG_SCENE_FIRST, HG_WINDOW, HG_WINDOW - 2 * MARGIN);
    tally *tallies = count_traits(&regions, scene->masks[1] + HG_SCENE_FIRST);
    uint8_t *verdicts = hg_alloc((size_t)regions.count, 1);
    for (int i = 0; i < regions.count; i++) {
        verdicts[i] = (uint8_t)judge(describe(tallies[i], scene->cell_m));
    }
    for (int i = 0; i < regions.run_count; i++) {
        const hg_stretch run = regions.runs[i];
        const uint8_t verdict = verdicts[regions.region_of[i]];
        const size_t row = hg_at(0, run.y + MARGIN, HG_WINDOW);
        for (size_t at = row + (size_t)run.from; verdict != kind && at < row + (size_t)run.to;
             at++) {
            scene->classes[at] = verdict == HG_CLASS_WATER ? HG_CLASS_OTHER : verdict;
            scene->facts[at] |= verdict == HG_CLASS_WATER ? HG_FACT_AFLOAT : 0;
        }
    }
    free(verdicts);
    free(tallies);
    hg_regions_free(&regions);
}

/// The low cells at the foot of a wall or a crown are part of it, or they would be left as a ring
/// when it is taken away.
HG_VECTORIZED static void join_fringes(const hg_scene *restrict scene, uint8_t *restrict joined) {
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const uint8_t *at = scene->classes + i;
        const uint8_t around[] = {at[-1], at[1], at[-HG_WINDOW], at[HG_WINDOW]};
        bool is_by_roof = false, is_by_crown = false;
#pragma GCC unroll 4
        for (size_t j = 0; j < HG_COUNT(around); j++) {
            is_by_roof |= around[j] == HG_CLASS_BUILDING;
            is_by_crown |= around[j] == HG_CLASS_TREE;
        }
        const uint8_t by_crown = is_by_crown ? HG_CLASS_TREE : HG_CLASS_OTHER;
        const uint8_t low = is_by_roof ? HG_CLASS_BUILDING : by_crown;
        const bool is_low = (*at == HG_CLASS_OTHER) & (scene->above_cm[i] <= HG_TALL_CM);
        joined[i] = is_low ? low : *at;
    }
}

/// The low deck of a boat, or an echo from the water, is no ground: the terrain would have it.
HG_VECTORIZED static void find_flotsam(hg_scene *scene) {
    enum { WET_HOLE = HG_FACT_HIDDEN | HG_FACT_SHORE | HG_FACT_MEASURED };
    uint8_t *restrict is_by_land = scene->masks[0];
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        is_by_land[i] = (scene->facts[i] & (HG_FACT_SEEN | HG_FACT_WATER)) == HG_FACT_SEEN;
    }
    hg_scene_grow(scene, is_by_land, 1);
    for (size_t i = HG_SCENE_FIRST; i < HG_SCENE_END; i++) {
        const uint8_t facts = (uint8_t)(is_by_land[i] ? 0 : scene->facts[i] & WET_HOLE);
        const uint8_t low = facts == WET_HOLE ? HG_CLASS_OTHER : HG_CLASS_GROUND;
        scene->classes[i] = scene->classes[i] == HG_CLASS_GROUND ? low : scene->classes[i];
    }
}

void hg_judge_objects(hg_scene *scene) {
    join_fringes(scene, scene->masks[0]);
    memcpy(scene->classes + HG_SCENE_FIRST, scene->masks[0] + HG_SCENE_FIRST,
           HG_SCENE_END - HG_SCENE_FIRST);
    if (scene->has_tall) {
        judge_all(scene, HG_CLASS_TREE, judge_tree);
        judge_all(scene, HG_CLASS_BUILDING, judge_building);
    }
    if (scene->has_water) {
        find_flotsam(scene);
    }
}
