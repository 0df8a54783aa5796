#!/usr/bin/env bash
# How often the 95 % intervals of the batch and mapping simulators cover an exact value.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
printf 'node,mean,repeat\nstage,1,5\n' >"$scratch/chain.csv"
printf 'stage,processor,to,mean\na,p,,1\na,p,*,0.5\nb,q,,3\nb,r,,10\n' >"$scratch/uneven.csv"
printf 'stage,processor,mean\na,p,1\nb,q,1\nc,r,1\nd,s,1\n' >"$scratch/series.csv"
printf 'stage,processor,mean\na,p,4\na,q,4\na,r,4\na,s,4\n' >"$scratch/abreast.csv"

# row CASE METRIC EXACT FILE OPTION...
row() {
    local name=$1 metric=$2 exact=$3 seed
    shift 3
    for seed in $(seq 400); do
        "$BASQ" simulate "$@" --metrics "$metric" --seed "$seed" --format csv 2>/dev/null
    done | awk -F, -v name="$name" -v metric="$metric" -v exact="$exact" '
        $1 == "*" { runs++; covered += $4 <= exact && exact <= $5; width += ($5 - $4) / 2 / exact }
        END { printf "%s,%s,%s,%d,%.2f,%.3f\n", name, metric, exact, runs,
              100 * covered / runs, 100 * width / runs }'
}

{
    echo case,metric,exact,seeds,covered_pct,half_width_pct
    row "5 jobs through 5 stages" batch_latency 13.15554907 "$scratch/chain.csv" --batch 5 --precision 0.5%
    row "5 jobs through 5 stages" batch_variance 9.63636208 "$scratch/chain.csv" --batch 5 --precision 2%
    row "four stages under Strict" period 291.6287308 scenarios/mapping-1-2-3-1.csv --model strict --precision 0.3%
    row "uneven processors under Strict" throughput 0.1802421906 "$scratch/uneven.csv" --model strict --precision 0.3%
    row "uneven processors under Overlap" throughput 0.4333333333 "$scratch/uneven.csv" --precision 0.3%
    row "four tied stages" period 1 "$scratch/series.csv" --events 2000000
    row "four tied processors" period 1 "$scratch/abreast.csv" --events 2000000
} >"$RESULTS/coverage-vector.csv"
