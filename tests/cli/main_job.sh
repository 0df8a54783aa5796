#!/usr/bin/env bash
# The papers' two tables, each from one command. The margins are 4.5 standard errors at 0.1 %.
# shellcheck source=tests/cli/common.sh
source "$BASQ_ROOT/tests/cli/common.sh"

expect_status 0 "$BASQ" sweep seven.csv --capacity 25,12,6,3,2,1 --wide
expect_line out node,metric,method,25,12,6,3,2,1
for node in S1 S2 S3 S4 S5 S6 S7; do
    for cell in 25=0 12=-0.33 6=-2.25 3=-6.60 2=-10.01 1=-17.88; do
        expect_near out "$node,interdeparture,bottleneck," "${cell%=*}" "${cell#*=}" 0.25
    done
    expect_near out "$node,interdeparture,markov," 2 0 0.25
done
[[ $(sed -n 2,8p out | cut -d, -f1,3 | xargs) == "$(echo S{1..7},bottleneck)" ]] ||
    fail "the paper's method does not come first, in one block: $(cat out)"
expect_text err 'markov is left out for its cost'

# 100 (136.8 - s) / s, for inter-departure times s simulated independently to 0.07 %.
expect_status 0 "$BASQ" sweep seven.csv --capacity 3 --method bottleneck \
    --law deterministic,exponential,uniform,lognormal,pareto --wide
expect_line out capacity,node,metric,method,deterministic,exponential,uniform,lognormal,pareto
for cell in deterministic=-0.62 exponential=-6.60 uniform=-1.01 lognormal=-6.04 pareto=-3.24; do
    expect_near out 3,S1,interdeparture,bottleneck, "${cell%=*}" "${cell#*=}" 0.3
done
