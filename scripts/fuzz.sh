#!/usr/bin/env bash
# Fuzzes the readers under ASan and UBSan, with clang's libFuzzer.
# Usage: scripts/fuzz.sh [SECONDS [TARGET...]]   (600 seconds each of scenario, law and jmt)
# The corpora, and any input that fails, are kept in build-fuzz/.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(scenario law jmt)
build='build-fuzz'

scripts/packages.sh build fuzz
[[ -f $build/build.ninja ]] || CC=clang meson setup "$build" -Dfuzz=true -Doptimization=1 -Ddebug=true

for target in "${targets[@]}"; do
    corpus=$build/corpus/$target
    case $target in
    scenario) longest=4096 examples=(scenarios/*.csv) ;;
    law) longest=512 examples=() ;;
    jmt) longest=16384 examples=(scenarios/*.jsimg) ;;
    *) echo "unknown target '$target'; expected scenario, law or jmt" >&2 && exit 2 ;;
    esac
    ninja -C "$build" "tests/fuzz/fuzz_$target"
    mkdir -p "$corpus"
    cp "${examples[@]}" "tests/fuzz/seeds/$target"/* "$corpus"
    "$build/tests/fuzz/fuzz_$target" "$corpus" -dict=tests/fuzz/words.dict -max_len="$longest" \
        -max_total_time="$seconds" -timeout=25 -artifact_prefix="$build/$target-" \
        -verbosity=0 -print_funcs=0 -print_final_stats=1
done
