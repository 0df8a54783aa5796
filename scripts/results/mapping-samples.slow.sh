#!/usr/bin/env bash
# Measured throughput against the number of data sets simulated, for eight stages on 31 processors.
set -euo pipefail

operations=15 # for each data set: 8 computations and 7 transfers
{
    echo law,data_sets,simulated,ci_low,ci_high,exact
    for law in deterministic uniform exponential pareto; do
        exact=
        if [[ $law == deterministic || $law == exponential ]]; then
            exact=$("$BASQ" solve scenarios/mapping-eight-stages.csv --law "$law" --method columns \
                --format csv | tail -n 1 | cut -d, -f4)
        fi
        for sets in 1000 3000 10000 30000 100000 300000 1000000 3000000 10000000; do
            measured=$("$BASQ" simulate scenarios/mapping-eight-stages.csv --law "$law" \
                --events $((operations * sets)) --format csv | tail -n 1 | cut -d, -f3-5)
            echo "$law,$sets,$measured,$exact"
        done
    done
} >"$RESULTS/mapping-samples.csv"
