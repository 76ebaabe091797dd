#!/usr/bin/env bash
# Runs one shard of a hoogte-prep job in each task of a Slurm job array:
#
#   sbatch --array=0-99 hoogte-array.sbatch /data/ahn --tile 2048 --range -10,250 \
#       -o 'tiles/{x}_{y}.png'
#
# The arguments go to hoogte-prep. A task that is requeued or submitted again goes on where it
# stopped. To redo only some tasks, say how many there are in all:
#
#   HOOGTE_SHARDS=100 sbatch --array=7,42 hoogte-array.sbatch ...
#
# A pyramid needs a last step, which is the same job without the array:
#
#   job=$(sbatch --parsable --array=0-99 hoogte-array.sbatch /data/ahn --pyramid -o nl)
#   sbatch --dependency="afterok:$job" hoogte-array.sbatch /data/ahn --pyramid -o nl
#
#SBATCH --job-name=hoogte
#SBATCH --cpus-per-task=2
#SBATCH --mem=1G
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

prep=("${HOOGTE_PREP:-hoogte-prep}" --resume --threads "${SLURM_CPUS_PER_TASK:-1}")
for word in "$@"; do
    if [[ $word == --pyramid && -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
        exec "${prep[@]}" "$@"
    fi
done
shards=${HOOGTE_SHARDS:-${SLURM_ARRAY_TASK_COUNT:?submit this with sbatch --array=0-N}}
if [[ -z ${HOOGTE_SHARDS:-} ]] && ((SLURM_ARRAY_TASK_MAX != shards - 1)); then
    echo "The array must run from 0 without gaps, unless HOOGTE_SHARDS is set." >&2
    exit 2
fi
exec "${prep[@]}" --shard "$SLURM_ARRAY_TASK_ID/$shards" "$@"
