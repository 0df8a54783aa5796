# shellcheck shell=bash
# What the program's tests share.
# shellcheck source=tests/support/script.sh
source "$BASQ_ROOT/tests/support/script.sh"

trap 'jobs -p | xargs -r kill; rm -rf "$scratch"' EXIT

cp "$BASQ_ROOT/scenarios/seven-node.csv" seven.csv
printf '%s\n' node,mean,buffer,to a,1,,b b,1,0, >two.csv
# With no waiting place b and c soon block each other. With unbounded buffers they cannot.
printf '%s\n' node,mean,buffer,to,probability a,4,,b, b,1,0,c, c,1,0,b,0.5 c,,,exit,0.5 >loop.csv

# refused STATUS WORDS ARGUMENT...: basq ends so, says the words, and prints no result.
refused() {
    expect_status "$1" "$BASQ" "${@:3}"
    expect_text err "$2"
    [[ ! -s out ]] || fail "basq ${*:3} printed: $(cat out)"
}

# expect_line FILE LINE
expect_line() {
    grep -qxF -- "$2" "$1" || fail "no line '$2' in $1: $(head -c 2000 "$1")"
}

# expect_near FILE ROW_PREFIX COLUMN VALUE MARGIN, in a CSV file without quoted cells.
expect_near() {
    awk -F, -v prefix="$2" -v name="$3" -v value="$4" -v margin="$5" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i }
        index($0, prefix) == 1 && column {
            rows++
            if ($column == "" || $column < value - margin || $column > value + margin) wrong++
        }
        END { exit !(rows > 0 && !wrong) }' "$1" ||
        fail "$3 of '$2' is not $4 +- $5 in: $(head -c 3000 "$1")"
}

expect_same() {
    cmp "$1" "$2" || fail "$1 and $2 differ: $(diff "$1" "$2" | head)"
}

# wait_for COMMAND...: until it succeeds.
wait_for() {
    for _ in {1..6000}; do
        "$@" && return
        sleep 0.05
    done
    fail "waited in vain for: $*"
}
