#!/usr/bin/env bash
# The error of each method on the seven-node network against its capacity, as a chart.
set -euo pipefail

"$BASQ" sweep scenarios/seven-node.csv --capacity 1,2,3,4,6,8,12,16,25 \
    --method bottleneck,decomposition --events 4000000 --plot "$RESULTS/queue-size.svg" >/dev/null
