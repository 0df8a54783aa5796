#!/usr/bin/env bash
# Runs a sweep as shards under GNU parallel, and merges them.
#
#   parallel-sweep.sh SHARDS OUTPUT SCENARIO [OPTION OF SWEEP]...
#
# Run it again after a failure or an interruption: it goes on from the finished points. Options of
# GNU parallel, such as --sshloginfile, go in the variable PARALLEL. BASQ names the program.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: ${0##*/} SHARDS OUTPUT SCENARIO [OPTION OF SWEEP]..." >&2
    exit 2
fi
shards=$1 output=$2 basq=${BASQ:-basq}
shift 2
folder=$output.shards
mkdir -p -- "$folder"

# The log tells parallel which shards are done. Were the sweep changed meanwhile, those would be
# stale, so it is named after the command and the scenario.
log=$folder/$({ printf '%s\0' "$shards" "$@" && cat -- "$1"; } | cksum | tr ' ' -).log
seq "$shards" | parallel --joblog "$log" --resume-failed --quote \
    "$basq" sweep "$@" --threads 1 --shard "{}/$shards" --resume -o "$folder/{}.shard"

files=()
for ((shard = 1; shard <= shards; shard++)); do
    files+=("$folder/$shard.shard")
done
"$basq" merge -o "$output" -- "${files[@]}"
rm -r -- "$folder"
