#!/usr/bin/env bash
# The same seed gives the same bytes, for any thread count and instruction set.
# shellcheck source=tests/cli/common.sh
source "$BASQ_ROOT/tests/cli/common.sh"

# check_same ARGUMENT...
check_same() {
    "$BASQ" "$@" --threads 1 >expected 2>expected-notes
    (($(wc -l <expected) > 1)) || fail "basq $* gave no rows"
    for threads in 2 5; do
        "$BASQ" "$@" --threads "$threads" >out 2>notes
        expect_same expected out
        expect_same expected-notes notes
    done
    for isa in portable avx2 avx512; do
        BASQ_ISA=$isa "$BASQ" "$@" --threads 2 >out 2>notes
        expect_same expected out
    done
    "$BASQ" "$@" --seed 2 >out 2>notes
    if cmp -s expected out; then
        fail "basq $* ignores the seed"
    fi
}

check_same compare seven.csv --capacity 1 --metrics all --precision 1%
check_same simulate seven.csv --capacity 2 --law weibull --engine event --events 2e5
check_same simulate "$BASQ_ROOT/scenarios/line.csv" --law lognormal --events 2e5
check_same compare "$BASQ_ROOT/scenarios/client-server.csv" --events 2e5
check_same compare "$BASQ_ROOT/scenarios/mapping-1-2-3-1.csv" --law uniform --events 2e5
check_same simulate two.csv --batch 20 --metrics all --replications 2000
check_same sweep two.csv --buffer 0:2 --law pareto,exponential --events 1e5

if ! grep -qw avx512f /proc/cpuinfo; then
    BASQ_ISA=avx512 expect_status 0 "$BASQ" simulate two.csv --events 1e5
    expect_text err 'this processor lacks it'
fi
