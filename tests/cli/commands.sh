#!/usr/bin/env bash
# What each command prints, and how it ends.
# shellcheck source=tests/cli/common.sh
source "$BASQ_ROOT/tests/cli/common.sh"

short=(--events 3e5)

expect_status 0 "$BASQ" solve - --method markov --metrics throughput <two.csv
expect_line out node,metric,method,analytic,kind
expect_line out '*,throughput,markov,0.666666666667,exact'

expect_status 0 "$BASQ" solve seven.csv --method bottleneck --explain
expect_text err '84 -> 136.8'
[[ $(wc -l <out) == 8 ]] || fail "the explanation got into the table"

expect_status 0 "$BASQ" simulate two.csv --set a.mean=2 --set b.mean=2 "${short[@]}"
expect_line out node,metric,simulated,ci_low,ci_high
expect_near out b,interdeparture simulated 3 0.05

# Two nodes without a buffer carry 2/3, where the bottleneck method says 1.
expect_status 0 "$BASQ" compare two.csv --method bottleneck,markov "${short[@]}"
expect_line out node,metric,method,analytic,simulated,ci_low,ci_high,error_pct,verdict
expect_near out a,interdeparture,bottleneck error_pct -33.33 1
[[ $(cut -d, -f9 out | xargs) == 'verdict outside agrees outside agrees' ]] || fail "$(cat out)"
expect_status 0 "$BASQ" compare two.csv --method markov --metrics all --check "${short[@]}"
expect_status 1 "$BASQ" compare two.csv --method bottleneck --check "${short[@]}"
expect_text out outside
expect_text err 'check failed: 2 of 2'
expect_status 0 "$BASQ" compare two.csv --method bottleneck --check --tolerance 40% "${short[@]}"

# No method gives a quantile of the latency.
expect_status 0 "$BASQ" compare two.csv --metrics latency_p95 --check "${short[@]}"
grep -q '^\*,latency_p95,,,[0-9.]*,[0-9.]*,[0-9.]*,,$' out || fail "no simulated row: $(cat out)"
expect_text err 'likewise finite-source, mva'
expect_text err 'no verdict'
refused 3 'likewise finite-source, mva' solve two.csv --metrics latency_p95
refused 3 'mva does not apply: ' compare two.csv --method markov,mva
refused 3 states solve seven.csv --method markov

# The chain finds the deadlock. That ends the command only if it was asked for by name.
printf '%s\n' node,mean,buffer,to,probability a,1000,,b, b,1,3,c, c,1,3,b,0.01 c,,,exit,0.99 >rare.csv
expect_status 0 "$BASQ" compare rare.csv "${short[@]}"
expect_text err 'note: markov has no answer: '
refused 3 'error: markov has no answer: ' compare rare.csv --method markov

# Each point is what compare gives with the same seed.
expect_status 0 "$BASQ" sweep two.csv --law 'erlang(k=3),exponential' --set b.mean=0.5:1:0.5 \
    --buffer 2 --method markov --seed 5 "${short[@]}"
expect_line out law,b.mean,buffer,node,metric,method,analytic,simulated,ci_low,ci_high,error_pct,verdict
grep -F 'erlang(k=3),1,2,' out | cut -d, -f4- >point
"$BASQ" compare two.csv --law 'erlang(k=3)' --buffer 2 --method markov --seed 5 "${short[@]}" |
    tail -n +2 >alone
expect_same point alone

# The pivot is on the last list, and the simulated value needs no method.
expect_status 0 "$BASQ" sweep two.csv --set a.mean=1,2 --buffer 0:2 --law exponential \
    --wide=simulated "${short[@]}"
expect_line out a.mean,law,node,metric,0,1,2
[[ $(wc -l <out) == 5 ]] || fail "not a line for each mean and node: $(cat out)"
expect_near out 1,exponential,a, 0 1.5 0.03
expect_near out 1,exponential,a, 2 1.25 0.03

# Nodes that only some points have get lines of their own.
expect_status 0 "$BASQ" sweep two.csv --set b.repeat=2,3 --method markov --wide=analytic "${short[@]}"
expect_near out a, 2 1.772727273 1e-8
grep -q '^b.3,interdeparture,markov,,1.94' out || fail "$(cat out)"

# A point without an answer does not cost the others theirs.
expect_status 3 "$BASQ" sweep loop.csv --buffer 0,inf --wide=simulated "${short[@]}"
expect_near out a, inf 4 0.1
expect_text err 'at buffer=0: '
expect_text err 'missing at 1 of the points'
refused 3 eadlock sweep loop.csv --buffer 0,1 "${short[@]}"

"$BASQ" convert seven.csv --capacity 2 -o converted.csv
"$BASQ" solve converted.csv >converted
"$BASQ" solve seven.csv --capacity 2 >original
expect_same converted original

expect_status 0 "$BASQ" solve "$BASQ_ROOT/scenarios/mapping-1-2-3-1.csv" --export dot
expect_text out digraph

expect_status 0 "$BASQ" sweep two.csv --buffer 0:2 --wide --plot chart.svg "${short[@]}"
expect_text chart.svg '<svg'
expect_status 0 "$BASQ" report two.csv --buffer 0:1 --law exponential "${short[@]}" -o page.html
expect_text page.html 'basq report two.csv --buffer 0:1 --law exponential --events 3e5'

# The two nodes carry (b + 2) / (b + 3) with b places, so 0.79 needs 2.
expect_status 0 "$BASQ" size two.csv --throughput 0.79 --write-scenario sized.csv
expect_status 0 "$BASQ" solve sized.csv --method markov --metrics throughput
expect_near out '*,' analytic 0.8 1e-9

# optimizes ARGUMENT...: the scenario that it chose reads back.
optimizes() {
    rm -f best.csv
    expect_status 0 "$BASQ" optimize "$@" --precision 2% --write-scenario best.csv
    expect_status 0 "$BASQ" convert best.csv
}
optimizes seven.csv --capacity 2 --cores 8
optimizes two.csv --buffer inf --batch 10 --cores 4
optimizes "$BASQ_ROOT/scenarios/mapping-platform.csv"

# A method that only the size rules out is named, although others answer.
expect_status 0 "$BASQ" solve "$BASQ_ROOT/scenarios/mapping-5-21-27-11.csv" --model strict
expect_text err 'petri-markov is left out for its size'
