#!/usr/bin/env bash
# Batch latency of 100 exponential stages as the slowest one crosses the threshold.
set -euo pipefail

"$BASQ" sweep scenarios/deep-pipeline.csv --batch 25,100,400 --set slow.mean=1:5:0.25 \
    --metrics batch_latency,batch_variance --replications 10000 \
    -o "$RESULTS/batch-vanishing-returns.csv"
