// The sidecar of an output.
#pragma once

#include "prep/cli/targets.h"
#include "prep/stage/store.h"

/// What the outputs of a run have in common.
typedef struct {
    const hg_job *job;
    const hg_target_list *targets;
    hg_map *map;
    bool has_range; ///< fixed by the user, or shared by tiles
    double range_m[2];
    char *region_id; ///< set when the range is that of all tiles together
} hg_run;

/// Release it with hg_sidecar_free.
hg_sidecar hg_describe_heights(const hg_run *run, const hg_target *target,
                               const hg_statistics *statistics);

/// A new JSON object: the sidecar with all further fields.
json_object *hg_describe_output(const hg_run *run, const hg_target *target,
                                const hg_sidecar *sidecar, const hg_statistics *statistics);

/// A digest of the options and sources that decide an output's content. The caller frees it.
char *hg_job_id(const hg_run *run, const hg_target *target);

/// Whether a local file under the output was modified after that time.
bool hg_sources_changed_since(const hg_run *run, const hg_target *target, int64_t time_ns);

/// A digest like the job's, of the ground and the sources under all tiles.
char *hg_region_id(const hg_job *job, const hg_frame *region);
