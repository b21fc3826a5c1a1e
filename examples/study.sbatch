#!/bin/bash
#SBATCH --job-name=gobmd
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
#
# Runs one study as a Slurm job array, a shard for each task:
#
#   sbatch --array=0-31 study.sbatch 32 results --antennas 64 --users 16 --trials 1e7
#   gobmd merge results/shard-*.json
#
# The arguments are the number of shards, a folder that every node can write to, and the flags of `gobmd simulate`.
# A task that is preempted, or nears its time limit, goes back into the queue and resumes from its file.
# Slurm allows array indices up to 1000 by default. For more shards, submit further arrays whose first shard is the offset:
#
#   sbatch --array=0-999 study.sbatch --offset 1000 2000 results --antennas 64 --users 16 --trials 1e9
#
# Set GOBMD if the tool is not on the nodes' PATH.
set -euo pipefail

offset=0
if [[ ${1:-} == --offset ]] && (($# > 1)); then
    offset=$2
    shift 2
fi
if (($# < 3)) || [[ -z ${SLURM_ARRAY_TASK_ID:-} || ! $offset =~ ^[0-9]+$ ]]; then
    echo "usage: sbatch --array=0-LAST study.sbatch [--offset FIRST] SHARDS FOLDER SIMULATE-FLAGS..." >&2
    exit 2
fi
shards=$1 folder=$2 shard=$((10#$offset + SLURM_ARRAY_TASK_ID))
shift 2
mkdir -p -- "$folder"

"${GOBMD:-gobmd}" simulate "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$shard/$shards" --out "$folder/shard-$shard.json" &
tool=$!

out_of_time=false
trap 'out_of_time=true; kill -TERM "$tool"' USR1
# Slurm sends TERM to the tool too. This shell must outlive it, or the tool is killed before it has saved.
trap : TERM

# A trapped signal ends `wait` early, with a status above 128.
while :; do
    status=0
    wait "$tool" || status=$?
    if ((status <= 128)) || ! kill -0 "$tool" 2>/dev/null; then break; fi
done

if $out_of_time && ((status != 0)); then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
