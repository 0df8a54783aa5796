#!/usr/bin/env bash
# Builds basq if need be, and runs it with the arguments. With none, it sweeps the queue sizes of
# the seven-node network.
set -euo pipefail
root=$(dirname "$0")/..

"$root/scripts/build.sh"
if (($# == 0)); then
    set -- sweep "$root/scenarios/seven-node.csv" --capacity 25,12,6,3,2,1 --wide
fi
exec "$root/build/cli/basq" "$@"
