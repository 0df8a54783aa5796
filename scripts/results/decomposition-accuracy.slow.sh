#!/usr/bin/env bash
# Error in % of the decomposition on 300 random networks of single servers, and on 300 of pools with a dropping entry.
set -euo pipefail
shopt -s inherit_errexit

program=$(realpath "$BASQ")
networks=$(mktemp -d)
trap 'rm -rf "$networks"' EXIT

# Status 3 means that the method had no answer for some network, as the column `scenarios` shows.
summary() {
    local label=$1 metrics=$2
    "$program" compare ./*.csv --summary --method decomposition --metrics "$metrics" --events 1e7 \
        --checkpoint /dev/null --format csv >summary 2>notes ||
        [[ $? == 3 ]] || { cat notes >&2 && false; }
    sed "1s/^/family,networks,/; 2,\$s/^/$label,/; s|,\./|,|" summary
}

# All the networks of a family, and then those about which the method does not warn.
family() (
    name=$1 metrics=$2
    shift 2
    "$program" generate -o "$networks/$name" --count 300 --seed 3141 --law general "$@"
    cd "$networks/$name"
    summary "$name,all" "$metrics"
    for network in ./*.csv; do
        "$program" solve "$network" --method decomposition >/dev/null 2>notes || true
        if grep -q 'note: decomposition' notes; then
            rm "$network"
        fi
    done
    summary "$name,without a note" "$metrics" | sed 1d
)

table=$(
    family single-servers throughput,latency
    family pools throughput,latency,dropped --servers 1:8 --entry drop | sed 1d
)
printf '%s\n' "$table" >"$RESULTS/decomposition-accuracy.csv"
