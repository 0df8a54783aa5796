#!/usr/bin/env bash
# Regenerates results/. Each table has a script in scripts/results/.
#   --quick   only the tables that take seconds
#   --all     also the speeds and the coverage of the intervals: some 15 minutes, on an idle machine
set -euo pipefail
cd "$(dirname "$0")/.."

case ${1:-} in
--quick) makers=(scripts/results/*.quick.sh) ;;
"" | --all) makers=(scripts/results/*.sh) ;;
*) echo "usage: $0 [--quick | --all]" >&2 && exit 2 ;;
esac

scripts/build.sh
export BASQ=$PWD/build/cli/basq RESULTS=$PWD/results
for maker in "${makers[@]}"; do
    echo "$maker" >&2
    bash "$maker"
done

if [[ ${1:-} == --all ]]; then
    scripts/build.sh scripts/bench/bench_coverage
    build/scripts/bench/bench_coverage >build/coverage.csv
    mv build/coverage.csv results/
    scripts/benchmark.sh
fi
