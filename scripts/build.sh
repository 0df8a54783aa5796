#!/usr/bin/env bash
# Installs what is missing, and builds the program as build/cli/basq.
# Arguments name other targets of the build.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/packages.sh build
if [[ ! -f build/build.ninja ]]; then
    echo "Building in build/ ..." >&2
    log=$(meson setup build 2>&1) || { echo "$log" >&2 && exit 1; }
fi
log=$(ninja -C build cli/basq "$@" 2>&1) || { echo "$log" >&2 && exit 1; }
