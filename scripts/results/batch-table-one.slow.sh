#!/usr/bin/env bash
# Batch latency of square balanced pipelines: the limit, the exact value and the simulated one.
set -euo pipefail

{
    echo stages,jobs,metric,asymptotic,random_matrix,simulated,ci_low,ci_high
    for size in 5 10 20 40 80 160 320 480 640 1000; do
        printf 'node,mean,repeat\nstage,1,%s\n' "$size" |
            "$BASQ" compare - --batch "$size" --method asymptotic,random-matrix \
                --metrics batch_latency,batch_variance --replications $((4000000 / size)) |
            awk -F, -v OFS=, -v size="$size" '
                $3 == "asymptotic" { limit = $4 }
                $3 == "random-matrix" { print size, size, $2, limit, $4, $5, $6, $7 }'
    done
} >"$RESULTS/batch-table-one.csv"
