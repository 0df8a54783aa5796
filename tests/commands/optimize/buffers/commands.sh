#!/usr/bin/env bash
# size through the program: traces, classes, the frontier's chart, the report, and the exit statuses.
# shellcheck source=tests/support/script.sh
source "$BASQ_ROOT/tests/support/script.sh"

# Five jobs arrive together, and are gone before the next five: four must wait.
for _ in $(seq 40); do printf '0.001\n0.001\n0.001\n0.001\n10\n'; done >gaps.csv
printf 'node,law,mean,buffer,full,to\nin,trace(file=gaps.csv),,,,q\nq,deterministic,1,1,drop,\n' >burst.csv
expect_status 0 "$BASQ" size burst.csv --loss 1% --events 2e5
expect_text out "q,4,5,"

# Two Poisson classes with one law make M/M/1/K at load 0.8, in any order of service. It loses
# 1.15 % at K = 13, and 0.91 % at 14. A chain of one state leaves the search to simulation.
cat >classes.csv <<END
node,job_class,priority,mean,buffer,full,discipline,to
in,vip,1,4,,,,q
in,bulk,0,1.3333333333333333,,,,q
q,,,0.8,3,drop,priority,
END
expect_status 0 "$BASQ" size classes.csv --loss 1.1% --events 1e6 --max-states 1
expect_text out "q,13,14,"

printf 'node,mean,buffer,full,to\nin,1,,,q\nq,0.8,1,drop,\n' >queue.csv
expect_status 3 "$BASQ" size queue.csv --loss 3% --max-latency 1.9 --events 1e5
expect_text out "q,3,4,"
expect_text err "the goals conflict"

expect_status 2 "$BASQ" size queue.csv --plot frontier.svg
expect_text err "give --frontier too"
expect_status 0 "$BASQ" size queue.csv --budget 40 --frontier --plot frontier.svg --events 1e5
[[ $(wc -l <out) == 26 ]] || fail "the frontier has not 25 rows"
expect_text out "q=40"
xmllint --noout frontier.svg
expect_text frontier.svg "the best throughput for each total of places"

expect_status 0 "$BASQ" report queue.csv --events 1e5 -o report.html
expect_text report.html 'id="frontier"'

# A run this short would still be filling the buffers, so it must not be shown or believed.
printf 'node,mean,repeat,to\nin,1,,stage\nstage,0.9,120,\n' >long.csv
expect_status 0 "$BASQ" size long.csv --within 10% --max-events 1e5
expect_text err "No simulation checked them"
expect_text err "estimates their throughput at 0.9"
grep -qE '^\*,[0-9]+,[0-9]+,,,,,0.9,1$' out || fail "a throughput is shown: $(tail -n 1 out)"
