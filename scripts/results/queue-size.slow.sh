#!/usr/bin/env bash
# Error in % of each node's inter-departure time on the seven-node network, by capacity: the paper's Table 2.
set -euo pipefail

"$BASQ" sweep scenarios/seven-node.csv --capacity 25,12,6,3,2,1 --precision 0.02% --max-events 1e9 \
    --wide -o "$RESULTS/queue-size.csv"
