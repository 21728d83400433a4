#!/usr/bin/env bash
# Measures the installed library beside its peers. See docs/performance.md.
# Usage: scripts/bench.sh [SUITE...] [--only TEXT] [--repeats N]

source "$(dirname "$0")/common.sh"

require_peers
install_library
cd "$root"
"$FIELDML_PEERS" -m benches --prefix "$prefix" "$@"
