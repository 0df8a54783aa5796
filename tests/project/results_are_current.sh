# shellcheck shell=bash
# The quick tables in results/ are what the program gives today.
# shellcheck source=tests/support/script.sh
source "$BASQ_ROOT/tests/support/script.sh"

export RESULTS=$PWD/results
mkdir "$RESULTS"
for maker in "$BASQ_ROOT"/scripts/results/*.quick.sh; do
    (cd "$BASQ_ROOT" && bash "$maker") 2>err || fail "$maker failed: $(cat err)"
done
for table in results/*; do
    diff "$BASQ_ROOT/$table" "$table" >difference ||
        fail "$table is stale: run scripts/results.sh --quick
$(head -n 20 difference)"
done
