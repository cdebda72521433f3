#!/usr/bin/env bash
# One shard of a batch for each task of a Slurm job array:
#
#     sbatch --array=1-N --cpus-per-task=CORES finitary.sbatch RESULTS_DIR BATCH_ARGUMENTS...
#
# Submitting it again resumes. To resubmit only some tasks, set SHARDS to N.
#SBATCH --job-name=finitary
#SBATCH --requeue
set -euo pipefail

results=${1:?usage: sbatch --array=1-N finitary.sbatch RESULTS_DIR BATCH_ARGUMENTS...}
shift
task=${SLURM_ARRAY_TASK_ID:?submit this with --array=1-N}
shards=${SHARDS:-$SLURM_ARRAY_TASK_MAX}
mkdir -p "$results"
exec "${FINITARY:-finitary}" batch --shard "$task/$shards" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --results "$results/$task-of-$shards.jsonl" "$@"
