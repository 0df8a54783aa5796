#!/usr/bin/env bash
# Error in % of the fixed point's response time against the exact one, by clients and service law.
set -euo pipefail

laws=(deterministic exponential uniform lognormal pareto)
{
    (IFS=, && echo "clients,${laws[*]}")
    for clients in 1 2 4 6 8 10 12 16 24 32 64 128; do
        printf '%s' "$clients"
        for law in "${laws[@]}"; do
            "$BASQ" solve scenarios/client-server.csv --set "server.law=$law" \
                --set "clients.jobs=$clients" --method fixed-point,finite-source --metrics latency |
                LC_ALL=C awk -F, '
                    $3 == "fixed-point" { model = $4 }
                    $3 == "finite-source" { printf ",%.2f", 100 * (model - $4) / $4 }'
        done
        echo
    done
} >"$RESULTS/client-server-error.csv"
