#!/usr/bin/env bash
# Batch latency against the limit law, with normal and log-normal stages and one bottleneck.
set -euo pipefail

common=(--batch 100 --method asymptotic --metrics 'batch_latency,batch_variance' --replications 2000)
"$BASQ" sweep scenarios/deep-pipeline.csv --law lognormal --set slow.mean=1:5:0.5 "${common[@]}" \
    -o "$RESULTS/batch-lognormal.csv"
"$BASQ" sweep scenarios/deep-pipeline.csv --law normal --set slow.mean=1,1.1,1.25,1.5,2,3,5 \
    "${common[@]}" -o "$RESULTS/batch-normal.csv"
"$BASQ" sweep scenarios/unequal-variances.csv "${common[@]}" \
    --set "erratic.law=$(printf 'normal(cv=%s),' 0.05 0.1 0.15 0.2)normal(cv=0.25)" \
    -o "$RESULTS/batch-normal-variances.csv"
