#!/usr/bin/env bash
# Batch latency as racing copies are given to two bottlenecks, by each strategy.
set -euo pipefail

"$BASQ" optimize scenarios/two-bottlenecks.csv --batch 100 --cores 32 \
    -o "$RESULTS/batch-allocations.csv"
