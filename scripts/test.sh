#!/usr/bin/env bash
# Installs what is missing, and runs all tests. Arguments go to `cargo test`.
# Usage: scripts/test.sh [ARGUMENT...]

source "$(dirname "$0")/common.sh"

require_peers
cd "$root"
cargo test --locked --no-fail-fast "$@"
