#!/usr/bin/env bash
# Server response time by service law and number of clients: each method against the simulator.
set -euo pipefail

"$BASQ" sweep scenarios/client-server.csv \
    --set server.law=deterministic,exponential,uniform,lognormal,pareto \
    --set clients.jobs=1,2,4,6,8,10,12,16,24,32 --method fixed-point,finite-source \
    --metrics latency --events 4000000 -o "$RESULTS/client-server.csv"
