#!/usr/bin/env bash
# The decomposition against the simulator, on random networks that once led it astray.
# shellcheck source=tests/support/script.sh
source "$BASQ_ROOT/tests/support/script.sh"

take() {
    cp "$BASQ_ROOT/tests/analytic/decomposition/networks/$1.csv" network.csv
}

# within PERCENT [NOTE]: the throughput of network.csv, with no note from the method but this one.
within() {
    expect_status 0 "$BASQ" compare network.csv --method decomposition --metrics throughput \
        --events 2000000 --format csv
    [[ $(grep decomposition err | grep -cvF "${2:-no note}") == 0 ]] || fail "$(cat err)"
    awk -F, -v most="$1" '$1 == "*" { near = $8 * $8 <= most * most } END { exit !near }' out ||
        fail "more than $1 % off: $(tail -n 1 out)"
}

# Tails of idle time grew along a congested line of steady nodes.
take congested-line
within 4

# Tails of blocking doubled at every merge of a deep mesh.
take deep-mesh
within 8 "nodes that split their jobs"
grep -q "nodes that split their jobs" err || fail "no note of the splits"

# The iteration stalled 30 % below the simulated throughput.
take stalling-mesh
expect_status 0 "$BASQ" solve network.csv --method decomposition
grep -q "check by simulation" err || within 8

# Runs of blocking outgrew the bases where buffers are long, and there the bound is reached.
take tree
expect_status 0 "$BASQ" solve network.csv --method bottleneck,decomposition --buffer 5000 \
    --metrics throughput --format csv
awk -F, '$1 == "*" { rate[$3] = $4 }
    END { share = rate["decomposition"] / rate["bottleneck"]; exit !(share <= 1 && share > 0.999) }' out ||
    fail "not at the bound: $(tail -n 2 out)"
