#!/usr/bin/env bash
# The period of four stages on 1, 2, 3 and 1 processors in both models: each method and simulation.
set -euo pipefail

"$BASQ" sweep scenarios/mapping-1-2-3-1.csv --model overlap,strict --metrics period \
    --law deterministic,uniform,exponential --events 20000000 -o "$RESULTS/mapping-models.csv"
