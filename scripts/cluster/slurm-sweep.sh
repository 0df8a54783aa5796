#!/usr/bin/env bash
# Submits a sweep to Slurm as a job array of shards, and a job that merges them when all succeed.
#
#   slurm-sweep.sh SHARDS OUTPUT SCENARIO [OPTION OF SWEEP]...
#
# Run it in a folder that the nodes share. Run it again after a failure or a time limit: each
# unfinished shard goes on from its finished points. Options of sbatch, such as --time=2:00:00
# --cpus-per-task=8, go in the variable SBATCH_OPTIONS. BASQ names the program.
set -euo pipefail

export BASQ=${BASQ:-basq}
role=submit
if [[ ${1-} == --as-shard || ${1-} == --as-merge ]]; then
    role=${1#--as-}
    shift
fi
if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: ${0##*/} SHARDS OUTPUT SCENARIO [OPTION OF SWEEP]..." >&2
    exit 2
fi
shards=$1 output=$2 folder=$2.shards

submit() {
    local options array merge sweep
    read -ra options <<<"${SBATCH_OPTIONS-}"
    mkdir -p -- "$folder"
    # Finished shards are not run again, so they must be of this very sweep.
    sweep=$({ printf '%s\0' "$@" && cat -- "$3"; } | cksum)
    if [[ -e $folder/sweep && $(<"$folder/sweep") != "$sweep" ]]; then
        echo "${0##*/}: $folder holds shards of another sweep; remove it first" >&2
        exit 2
    fi
    echo "$sweep" >"$folder/sweep"
    array=$(sbatch --parsable --job-name=basq-sweep --array="1-$shards" --requeue \
        --output="$folder/%a.log" "${options[@]}" "$0" --as-shard "$@")
    merge=$(sbatch --parsable --job-name=basq-merge --dependency="afterok:${array%%;*}" \
        --kill-on-invalid-dep=yes --output="$folder/merge.log" "${options[@]}" "$0" --as-merge "$@")
    echo "shards: job ${array%%;*}; merge into $output: job ${merge%%;*}; logs: $folder"
}

shard() {
    local file=$folder/$SLURM_ARRAY_TASK_ID.shard
    [[ -e $file ]] || exec "$BASQ" sweep "${@:3}" --threads "${SLURM_CPUS_PER_TASK:-1}" \
        --shard "$SLURM_ARRAY_TASK_ID/$shards" --resume -o "$file"
}

merge() {
    exec "$BASQ" merge -o "$output" -- "$folder"/*.shard
}

"$role" "$@"
