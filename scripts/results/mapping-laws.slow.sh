#!/usr/bin/env bash
# Eight stages on 31 processors under the paper's distributions, with intervals and both bounds.
set -euo pipefail

"$BASQ" sweep scenarios/mapping-eight-stages.csv --model overlap,strict --events 500000000 \
    --law 'deterministic,uniform(spread=0.5),uniform(spread=0.9),exponential,pareto(shape=2.5)' \
    -o "$RESULTS/mapping-laws.csv"
