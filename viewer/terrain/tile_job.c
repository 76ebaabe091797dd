#include "viewer/terrain/tile_job.h"

#include "common/base/memory.h"

#include <stdlib.h>

static void read_tile(hg_task *task) {
    hg_tile_job *job = (hg_tile_job *)task;
    job->read = hg_tile_samples_read(job->input.neighbours.pyramid, job->tile, &job->error);
}

static void make_planes(hg_task *task) {
    hg_tile_job *job = (hg_tile_job *)task;
    void *window = NULL;
    if (job->planes & 1U << HG_PLANE_MODEL) {
        job->input.tops = hg_resize(job->input.tops, HG_SITE_CELLS, sizeof(uint16_t));
        job->input.peaks = hg_alloc(hg_at(0, HG_TILE, HG_TILE), sizeof(uint16_t));
    }
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        if (!(job->planes >> plane & 1)) {
            continue;
        }
        if (!window && !hg_planes[plane].reach) {
            window = hg_open_window(&job->input);
        }
        job->texels[plane] = hg_alloc(hg_plane_bytes(plane), 1);
        hg_planes[plane].make(&job->input, job->texels[plane]);
        if (plane == HG_PLANE_MAXIMA) {
            job->bounds = hg_measure_blocks(&job->input, job->texels[plane]);
        }
    }
    free(window);
}

hg_tile_job *hg_reading_job(const hg_field *field, hg_tile tile) {
    hg_tile_job *job = hg_alloc(1, sizeof *job);
    *job = (hg_tile_job){{read_tile}, tile, .input.neighbours.pyramid = &field->pyramid};
    return job;
}

hg_tile_job *hg_making_job(const hg_field *field, hg_plane_input input, hg_plane_set planes) {
    hg_tile_job *job = hg_alloc(1, sizeof *job);
    *job = (hg_tile_job){{make_planes}, input.own->tile, .planes = planes, .input = input};
    for (int i = 0; i < input.neighbours.count; i++) {
        hg_field_hold(field, input.neighbours.items[i]);
    }
    return job;
}

void hg_tile_job_free(const hg_field *field, hg_tile_job *job) {
    for (int i = 0; i < job->input.neighbours.count; i++) {
        hg_field_release(field, job->input.neighbours.items[i]);
    }
    for (hg_plane plane = 0; plane < HG_PLANE_COUNT; plane++) {
        free(job->texels[plane]);
    }
    free((void *)job->input.neighbours.items);
    free(job->input.tops);
    free(job->input.peaks);
    free(job->read);
    free(job);
}
