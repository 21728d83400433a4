#!/usr/bin/env bash
# Installs what is missing, builds the library, and runs a C example on a model.
# Usage: scripts/demo.sh [MODEL]

source "$(dirname "$0")/common.sh"

model=${1:-$root/models/artery.fieldml}
[ $# -le 1 ] || fail "Usage: $0 [MODEL]"
[ -f "$model" ] || fail "There is no file $model"

require_build_tools
install_library
examples=$root/target/examples-c
say "Building examples-c/evaluate.c against it"
cmake -S "$root/examples-c" -B "$examples" -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build "$examples" --target evaluate >&2
say "Running $examples/evaluate $model"
"$examples/evaluate" "$model"
