#!/usr/bin/env bash
# Bad files and bad command lines get status 2 and their cause; no answer gets 3.
# shellcheck source=tests/cli/common.sh
source "$BASQ_ROOT/tests/cli/common.sh"

# bad_file WORDS LINE...
bad_file() {
    printf '%s\n' "${@:2}" >bad.csv
    for command in solve simulate compare; do
        refused 2 "$1" "$command" bad.csv
        expect_text err bad.csv:
    done
}
bad_file negative node,mean a,-1
bad_file 0.9 node,mean,to,probability a,1,b,0.5 a,,c,0.4 b,1,, c,1,,
bad_file nowhere node,mean,to a,1,nowhere
bad_file zipf node,law,mean a,zipf,1
bad_file capacity node,mean,servers,capacity,to a,1,,,b b,1,3,2,
: >empty.csv
refused 2 empty compare empty.csv
refused 2 'No such file' compare missing.csv
refused 3 eadlock simulate loop.csv
refused 3 eadlock compare loop.csv

refused 2 'basq --help'
refused 2 'did you mean compare' compar two.csv
refused 2 'needs a scenario file' solve
refused 2 'takes one file' sweep two.csv --buffer 1, 2
refused 2 --wide=COLUMN sweep two.csv --buffer 1,2 --wide simulated
refused 2 'did you mean --capacity' solve two.csv --capasity 3
refused 2 'unknown option -x' solve two.csv -x
refused 2 '--seed needs a value' simulate two.csv --seed --plain
refused 2 '--plain takes no value' simulate two.csv --plain=no

for option in --seed=1 --events=1e5 --check --tolerance=1% --wide --plot=a.svg --resume --cores=2; do
    refused 2 "${option%=*} means nothing for solve" solve two.csv "$option"
done
refused 2 'it is for solve' simulate two.csv --method markov
refused 2 'means nothing for report' report two.csv --format csv
refused 2 'only for a mapping' optimize two.csv --metrics wait
refused 2 'no --method for a mapping' optimize "$BASQ_ROOT/scenarios/mapping-platform.csv" --method mva
refused 2 'is for networks' simulate "$BASQ_ROOT/scenarios/mapping-1-2-3-1.csv" --engine line
refused 2 'batch_p99 needs --batch N' solve two.csv --metrics batch_p99
refused 2 'needs a source' compare "$BASQ_ROOT/scenarios/client-server.csv" --batch 5
if grep -q 'no method answers' err; then
    fail 'the methods were tried on a batch that cannot run'
fi
refused 3 'for mappings, and this is a network; likewise petri-markov, columns' \
    solve "$BASQ_ROOT/scenarios/seven-node.csv" --batch 5
refused 2 'not both' simulate two.csv --events 1e5 --precision 1%
refused 2 'not both' solve two.csv --buffer 1 --capacity 2
refused 2 'not both' size two.csv --within 1% --budget 3

for option in --events={0,-5,1.5,1.000,1e30,0x10,nan,many,} --seed=18446744073709551616 \
    --threads={0,5000} --precision={0,-1%,inf,1%%} --engine=fast --format=xml; do
    refused 2 "${option%=*} '${option#*=}': expected" compare two.csv "$option"
done
refused 2 'write 5%' compare two.csv --tolerance 5
refused 2 'below 100%' size two.csv --within 100%
refused 2 "unknown method 'marcov'" solve two.csv --method marcov
refused 2 'this scenario has interdeparture' solve two.csv --metrics speed
refused 2 'lists and ranges are for sweep' compare two.csv --buffer 1:3
refused 2 'nothing to sweep' sweep two.csv
refused 2 "'x'" sweep two.csv --buffer 1,2,x --events 1e15
refused 2 error_pct sweep two.csv --buffer 1,2 --wide=node --events 1e15
refused 3 'at most 1000000 points' sweep two.csv --buffer 1:1e9
BASQ_ISA=sse refused 2 'portable, avx2 or avx512' simulate two.csv
