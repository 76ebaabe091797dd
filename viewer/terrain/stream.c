#include "viewer/terrain/stream.h"

#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "viewer/terrain/tile_job.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 8, MOST_JOBS = 12 }; // the results of those are one frame's uploads

typedef struct {
    hg_tile tile;
    unsigned ticket;          ///< new for each tile that it takes; 0 while it has had none
    unsigned wanted_round;    ///< the last
    hg_tile_samples *samples; ///< held; NULL until it is read
    uint16_t *tops;           ///< of its model; a job takes them along
    hg_plane_set outdated;
    bool is_drawable, is_busy;
    hg_tile_bounds bounds;
} slot;

struct hg_stream {
    const hg_field *field;
    hg_plane_set planes;
    hg_plane_taker take;
    void *context;
    hg_plane_settings settings;
    hg_workers *workers;
    int job_count;
    bool reads_extra, has_changed;
    unsigned round, last_ticket;
    slot *slots;
    int slot_count;
    int *wanted; ///< slots, the most urgent first
    int wanted_count;
    hg_leaf *leaves;
    int leaf_count;
};

static void fill_blank_slot(const hg_stream *stream) {
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        if (stream->planes >> plane & 1) {
            void *texels = hg_alloc(hg_plane_bytes(plane), 1);
            memset(texels, plane == HG_PLANE_KINDS ? HG_KIND_OUTSIDE : 0, hg_plane_bytes(plane));
            stream->take(stream->context, plane, stream->slot_count, texels);
            free(texels);
        }
    }
}

hg_stream *hg_stream_create(const hg_field *field, int slots, hg_plane_set planes,
                            hg_plane_taker take, void *context) {
    hg_stream *stream = hg_alloc(1, sizeof *stream);
    *stream = (hg_stream){field,
                          planes,
                          take,
                          context,
                          .workers = hg_workers_start(hg_min(hg_thread_count(), MOST_THREADS)),
                          .slots = hg_alloc_zero((size_t)slots, sizeof(slot)),
                          .slot_count = slots,
                          .wanted = hg_alloc((size_t)slots, sizeof(int))};
    if (hg_field_has_gaps(field)) {
        fill_blank_slot(stream);
    }
    return stream;
}

void hg_stream_destroy(hg_stream *stream) {
    if (!stream) {
        return;
    }
    for (; stream->job_count > 0; stream->job_count--) {
        hg_tile_job_free(stream->field, (hg_tile_job *)hg_workers_take(stream->workers, HUGE_VAL));
    }
    hg_workers_stop(stream->workers);
    for (int i = 0; i < stream->slot_count; i++) {
        hg_field_release(stream->field, stream->slots[i].samples);
        free(stream->slots[i].tops);
    }
    free(stream->leaves);
    free(stream->wanted);
    free(stream->slots);
    free(stream);
}

static slot *find_slot(const hg_stream *stream, hg_tile tile) {
    for (int i = 0; i < stream->slot_count; i++) {
        if (stream->slots[i].ticket && hg_is_same_tile(stream->slots[i].tile, tile)) {
            return &stream->slots[i];
        }
    }
    return NULL;
}

/// Those of `user` that a tile there, and no higher than that, may change.
static hg_plane_set planes_reached(const hg_stream *stream, const slot *user, hg_tile tile,
                                   int highest) {
    hg_plane_set reached = 0;
    for (hg_plane plane = 0; tile.level >= user->tile.level && plane < HG_PLANE_COUNT; plane++) {
        if (stream->planes >> plane & 1 &&
            hg_rects_overlap(hg_plane_reach(plane, &stream->settings, user->samples, highest),
                             hg_tile_square(tile))) {
            reached |= 1U << plane;
        }
    }
    return reached & 1U << HG_PLANE_MODEL ? reached | (stream->planes & HG_LIGHT_PLANES) : reached;
}

static void receive(hg_stream *stream, slot *own, hg_tile_samples *samples) {
    const int highest = samples->highest;
    own->samples = hg_field_hold(stream->field, samples);
    for (slot *s = stream->slots; s < stream->slots + stream->slot_count; s++) {
        if (s->samples && s->outdated != stream->planes) {
            s->outdated |= planes_reached(stream, s, own->tile, highest);
        }
    }
}

/// The one that was wanted longest ago.
static slot *claim_slot(hg_stream *stream, hg_tile tile) {
    slot *oldest = stream->slots;
    for (slot *s = stream->slots; s < stream->slots + stream->slot_count; s++) {
        oldest = s->wanted_round < oldest->wanted_round ? s : oldest;
    }
    assert(oldest->wanted_round < stream->round);
    hg_field_release(stream->field, oldest->samples);
    free(oldest->tops); // NOLINT(clang-analyzer-unix.Malloc): it misses the assignment below
    *oldest = (slot){tile, ++stream->last_ticket, stream->round, .outdated = stream->planes};
    hg_tile_samples *at_hand = hg_field_tile(stream->field, tile);
    if (at_hand) {
        receive(stream, oldest, at_hand);
    }
    return oldest;
}

static void take_wishes(hg_stream *stream, const hg_wishes *wishes) {
    const hg_plane_set outdated = hg_planes_outdated(&stream->settings, &wishes->settings);
    stream->settings = wishes->settings;
    for (int i = 0; i < stream->slot_count; i++) {
        stream->slots[i].outdated |= outdated & stream->planes;
    }
    stream->round++;
    for (int i = 0; i < wishes->count; i++) { // first, so that none of these is given away
        slot *found = find_slot(stream, wishes->tiles[i]);
        stream->wanted[i] = found ? (int)(found - stream->slots) : -1;
        if (found) {
            found->wanted_round = stream->round;
        }
    }
    for (int i = 0; i < wishes->count; i++) {
        if (stream->wanted[i] < 0) {
            stream->wanted[i] = (int)(claim_slot(stream, wishes->tiles[i]) - stream->slots);
        }
    }
    stream->wanted_count = wishes->count;
}

static void start(hg_stream *stream, slot *own, hg_tile_job *job) {
    if (own) {
        own->is_busy = true;
        job->ticket = own->ticket;
    }
    stream->job_count++;
    hg_workers_give(stream->workers, &job->task);
}

/// Does nothing while a wanted neighbour is still to come.
static void start_making(hg_stream *stream, slot *own) {
    hg_rect reach = hg_tile_square(own->tile);
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        if (own->outdated >> plane & 1) {
            reach = hg_rect_union(
                reach, hg_plane_reach(plane, &stream->settings, own->samples, UINT16_MAX));
        }
    }
    hg_plane_input input = {own->samples, {&stream->field->pyramid}, stream->settings};
    hg_neighbours *neighbours = &input.neighbours;
    for (const slot *s = stream->slots; s < stream->slots + stream->slot_count; s++) {
        if (s->tile.level < own->tile.level || !hg_rects_overlap(reach, hg_tile_square(s->tile))) {
            continue;
        }
        if (s->samples) {
            // NOLINTNEXTLINE(bugprone-multi-level-implicit-pointer-conversion)
            HG_APPEND(neighbours->items, neighbours->count, s->samples);
        } else if (s->wanted_round == stream->round && hg_field_offers(stream->field, s->tile)) {
            free((void *)neighbours->items);
            return;
        }
    }
    input.tops = own->tops;
    own->tops = NULL;
    start(stream, own, hg_making_job(stream->field, input, own->outdated));
    own->outdated = 0;
}

static void start_jobs(hg_stream *stream, const hg_tile *extra) {
    const hg_field *field = stream->field;
    if (extra && !stream->reads_extra && hg_field_offers(field, *extra) &&
        !hg_field_tile(field, *extra)) {
        stream->reads_extra = true;
        start(stream, NULL, hg_reading_job(field, *extra));
    }
    for (int i = 0; i < stream->wanted_count && stream->job_count < MOST_JOBS; i++) {
        slot *s = &stream->slots[stream->wanted[i]];
        if (!s->is_busy && !s->samples && hg_field_offers(field, s->tile)) {
            start(stream, s, hg_reading_job(field, s->tile));
        } else if (!s->is_busy && s->samples && s->outdated) {
            start_making(stream, s);
        }
    }
}

static void hand_over(hg_stream *stream, slot *own, hg_tile_job *job) {
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        if (job->texels[plane]) {
            stream->take(stream->context, plane, (int)(own - stream->slots), job->texels[plane]);
        }
    }
    if (job->texels[HG_PLANE_MAXIMA]) {
        own->bounds = job->bounds;
    }
    own->tops = job->input.tops;
    job->input.tops = NULL;
    own->is_drawable = true;
    stream->has_changed |= own->wanted_round == stream->round;
}

static void finish(hg_stream *stream, hg_tile_job *job) {
    slot *own = find_slot(stream, job->tile);
    own = own && own->ticket == job->ticket ? own : NULL; // it may have been given away
    if (own) {
        own->is_busy = false;
    }
    if (job->planes && own) {
        hand_over(stream, own, job);
    } else if (!job->planes && !job->read) {
        hg_field_give_up(stream->field, job->tile, &job->error);
    } else if (job->read && own) {
        receive(stream, own, job->read);
        job->read = NULL;
    } else if (job->read && !job->ticket) {
        hg_field_keep_a_while(stream->field, job->read);
        job->read = NULL;
    }
    stream->reads_extra &= job->ticket != 0;
    stream->job_count--;
    hg_tile_job_free(stream->field, job);
}

static bool can_draw(const hg_stream *stream) {
    bool can = true;
    for (int i = 0; i < stream->wanted_count; i++) {
        const slot *s = &stream->slots[stream->wanted[i]];
        can &= s->is_drawable || s->tile.level < stream->field->levels - 1;
    }
    return can;
}

static const slot *find_wanted(const hg_stream *stream, hg_tile tile) {
    const slot *found = find_slot(stream, tile);
    return found && found->wanted_round == stream->round ? found : NULL;
}

static hg_placed_tile placed(const hg_stream *stream, const slot *s) {
    return (hg_placed_tile){s->tile.level, (int)(s - stream->slots)};
}

// NOLINTNEXTLINE(misc-no-recursion): once for each level
static void add_leaves(hg_stream *stream, hg_tile square, const slot *shown, const slot *coarser) {
    const hg_rect map = hg_level_cells(&stream->field->pyramid, 0);
    if (!hg_rects_overlap(hg_tile_square(square), map)) {
        return;
    }
    if (!hg_pyramid_has(&stream->field->pyramid, square)) {
        static const hg_tile_bounds flat;
        const hg_placed_tile blank = {square.level, stream->slot_count};
        HG_APPEND(stream->leaves, stream->leaf_count, ((hg_leaf){square, blank, blank, &flat}));
        return;
    }
    const slot *own = find_wanted(stream, square);
    if (own && own->is_drawable) {
        coarser = shown ? shown : own;
        shown = own;
    }
    assert(shown);
    bool splits = false;
    for (int i = 0; own && square.level > 0 && i < 4; i++) {
        splits |= find_wanted(stream, hg_tile_child(square, i)) != NULL;
    }
    for (int i = 0; splits && i < 4; i++) {
        add_leaves(stream, hg_tile_child(square, i), shown, coarser);
    }
    if (!splits) {
        const hg_leaf leaf = {square, placed(stream, shown), placed(stream, coarser),
                              &shown->bounds};
        HG_APPEND(stream->leaves, stream->leaf_count, leaf);
    }
}

static void find_leaves(hg_stream *stream) {
    const int last = stream->field->levels - 1;
    const hg_rect tiles = hg_level_tiles(&stream->field->pyramid, last);
    stream->leaf_count = 0;
    for (int i = 0; i < tiles.width * tiles.height; i++) {
        add_leaves(stream, (hg_tile){last, i % tiles.width, i / tiles.width}, NULL, NULL);
    }
}

hg_stream_news hg_stream_follow(hg_stream *stream, const hg_wishes *wishes) {
    const double deadline_s = hg_seconds() + wishes->patience_s;
    take_wishes(stream, wishes);
    stream->has_changed = false;
    double wait_s = 0;
    do {
        for (hg_task *done = hg_workers_take(stream->workers, wait_s); done;
             done = hg_workers_take(stream->workers, 0)) {
            finish(stream, (hg_tile_job *)done);
        }
        start_jobs(stream, wishes->extra);
        wait_s = can_draw(stream) ? deadline_s - hg_seconds() : HUGE_VAL;
    } while (stream->job_count > 0 && wait_s > 0);
    find_leaves(stream);
    return (hg_stream_news){stream->has_changed, stream->job_count > 0};
}

hg_leaves hg_stream_leaves(const hg_stream *stream) {
    return (hg_leaves){stream->leaves, stream->leaf_count};
}
