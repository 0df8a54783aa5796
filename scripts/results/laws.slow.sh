#!/usr/bin/env bash
# Error in % of each node's inter-departure time on the seven-node network at capacities 1 and 3, by service law.
set -euo pipefail

"$BASQ" sweep scenarios/seven-node.csv --capacity 1,3 \
    --law deterministic,exponential,uniform,lognormal,pareto --precision 0.02% --max-events 1e9 \
    --wide -o "$RESULTS/laws.csv"
