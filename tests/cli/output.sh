#!/usr/bin/env bash
# Formats, files, terminals, and what happens when writing fails.
# shellcheck source=tests/cli/common.sh
source "$BASQ_ROOT/tests/cli/common.sh"

solve=("$BASQ" solve two.csv --method markov)

for pair in table:txt csv:csv markdown:md latex:tex json:json csv:other; do
    "${solve[@]}" --format "${pair%:*}" >by-name
    "${solve[@]}" -o "result.${pair#*:}"
    expect_same by-name "result.${pair#*:}"
done
"${solve[@]}" --format csv -o forced.json
expect_same forced.json result.csv

cat >names.csv <<'EOF'
node,mean,buffer,to
<script>,1,,"a""b"
"a""b",1,0,50%_x
50%_x,1,0,=1+1
=1+1,1,0,
EOF
names=("$BASQ" sweep names.csv --set '=1+1.mean=1,2' --method markov --events 1e5)
"${names[@]}" --format json 2>err | python3 -c '
import json, sys
rows = json.load(sys.stdin)
assert [row["node"] for row in rows[:4]] == ["<script>", "a\"b", "50%_x", "=1+1"], rows
assert rows[4]["=1+1.mean"] == 2'
"${names[@]}" 2>err | python3 -c '
import csv, sys
rows = list(csv.reader(sys.stdin))
assert [row[1] for row in rows[1:4]] == ["<script>", "a\"b", "50%_x"], rows
assert not any(cell.startswith("=") for row in rows for cell in row), rows'

# On a terminal the format is `table`, and a long run shows its progress.
script -qec "$(printf '%q ' "${solve[@]}")" /dev/null </dev/null | tr -d '\r' >on-terminal
expect_same on-terminal result.txt
TERM=xterm script -qefc "echo \$\$ >pid; exec $(printf %q "$BASQ") simulate two.csv --events 1e15" \
    progress </dev/null >/dev/null &
wait_for grep -qs '%.*\[K' progress
kill "$(cat pid)"
wait $! || true
expect_text progress interrupted

# A file is replaced whole, keeps its mode, and a link to it stays a link.
echo old >kept.csv
chmod 640 kept.csv
ln -s kept.csv link.csv
refused 3 eadlock simulate loop.csv -o link.csv
expect_line kept.csv old
(
    ulimit -f 1
    refused 3 'File too large' solve seven.csv --capacity 1 --metrics all -o link.csv
)
expect_line kept.csv old
"${solve[@]}" -o link.csv
expect_same kept.csv result.csv
[[ -L link.csv && $(stat -c %a kept.csv) == 640 ]] || fail "the link or the mode was lost"
[[ -z $(find . -name '.basq-*') ]] || fail "a draft was left behind"

refused 2 'No such file or directory' simulate two.csv --events 1e15 -o missing/result.csv
refused 2 'Is a directory' solve two.csv -o .
refused 2 'overwrite the input' solve two.csv -o ./two.csv
refused 2 'two outputs' sweep two.csv --buffer 1,2 -o a.svg --plot a.svg
refused 2 'the chart is SVG' sweep two.csv --buffer 1,2 --plot a.png

status=0
"${solve[@]}" >/dev/full 2>err || status=$?
((status == 3)) || fail "a full disk gave status $status"
expect_text err 'No space left on device'

# More than a pipe holds, so that the reader is gone before the end.
printf '%s\n' node,mean,repeat stage,1,20000 >long.csv
status=0
"$BASQ" solve long.csv --method bottleneck 2>err | true || status=$?
((status == 3)) || fail "a closed pipe gave status $status"
expect_text err 'Broken pipe'

# A sanitizer cannot start under a memory cap.
if ! grep -q __asan_init "$BASQ"; then
    (
        ulimit -v 200000
        refused 3 'out of memory' solve long.csv --method bottleneck --set stage.repeat=2000000
    )
fi
