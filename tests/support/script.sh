# shellcheck shell=bash
# Sourced by every script test: a scratch folder to work in, and assertions.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export XDG_STATE_HOME=$scratch/state

fail() {
    echo "FAIL: $*" >&2
    exit 1
}

# expect_status STATUS COMMAND...: runs it with its output in ./out and ./err.
expect_status() {
    local expected=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    [[ $status == "$expected" ]] || fail "$* gave status $status, not $expected: $(cat err)"
}

# expect_text FILE WORDS
expect_text() {
    grep -qF -- "$2" "$1" || fail "'$2' is not in $1: $(head -c 2000 "$1")"
}
