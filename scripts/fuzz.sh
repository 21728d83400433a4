#!/usr/bin/env bash
# Runs coverage-guided fuzzers side by side, each for SECONDS, starting from the tests' fixtures.
# What they learn and find stays in target/fuzz/TARGET. Make a small test of each finding.
# Usage: scripts/fuzz.sh SECONDS [fieldml|text_array|ex|xdmf|mathml|calls]...

source "$(dirname "$0")/common.sh"

seconds=${1:?usage: scripts/fuzz.sh SECONDS [TARGET...]}
shift
[ $# -gt 0 ] || set -- fieldml text_array ex xdmf mathml calls

require_build_tools
host=$(rustc -vV | sed -n 's/^host: //p')
coverage=-Cllvm-args=-sanitizer-coverage
RUSTFLAGS="-Cpasses=sancov-module $coverage-level=3 $coverage-inline-8bit-counters \
    $coverage-pc-table $coverage-trace-compares" \
    cargo build --release --target "$host" --manifest-path "$root/fuzz/Cargo.toml" \
    --target-dir "$root/target/fuzz/build"

seeds() {
    case $1 in
    fieldml) cp "$root"/tests/classic/fixtures/*.fieldml "$root"/tests/stability/stored/*/*.fieldml "$2" ;;
    ex) cp "$root"/tests/ex/fixtures/* "$2" ;;
    xdmf) cp "$root"/tests/xdmf/fixtures/*.xdmf "$2" ;;
    mathml) cp "$root"/models/pressure.xml "$2" ;;
    esac
}

for target in "$@"; do
    folder=$root/target/fuzz/$target
    mkdir -p "$folder"/{corpus,findings,scratch}
    seeds "$target" "$folder/corpus"
    (cd "$folder/scratch" && FIELDML_FUZZ=$target "$root/target/fuzz/build/$host/release/fieldml-fuzz" \
        ../corpus -artifact_prefix=../findings/ -max_total_time="$seconds" -max_len=20000 -timeout=20 \
        -malloc_limit_mb=1024 -fork=1 -ignore_crashes=1 -ignore_timeouts=1 -ignore_ooms=1 \
        >"$folder/log" 2>&1 || true) &
done
wait

for target in "$@"; do
    say "$target: $(grep '^#' "$root/target/fuzz/$target/log" | tail -n 1)"
done
findings=$(find "$root"/target/fuzz/*/findings -type f)
[ -z "$findings" ] || fail "Findings:"$'\n'"$findings"
