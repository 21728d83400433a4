#!/usr/bin/env bash
# Installs what is missing, and runs all tests, with those that plain `cargo test` ignores: the
# CMake installs, valgrind, MPI, the peers and the longest sweeps. Arguments go to `cargo test`.
# Usage: scripts/test.sh [ARGUMENT...]

source "$(dirname "$0")/common.sh"

require_peers
cd "$root"
FIELDML_SLOW=1 cargo test --locked --no-fail-fast "$@"
