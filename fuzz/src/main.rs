//! The fuzzer. `FIELDML_FUZZ` names its target, and `scripts/fuzz.sh` runs it in a scratch folder.

#![no_main]

#[path = "../../tests/robustness/calls.rs"]
mod calls;
#[path = "../../tests/robustness/targets.rs"]
mod targets;

use std::sync::LazyLock;

include!(concat!(env!("OUT_DIR"), "/addresses.rs"));

static TARGET: LazyLock<String> = LazyLock::new(|| {
    targets::restrict();
    let name = std::env::var("FIELDML_FUZZ").unwrap_or_default();
    assert!(targets::NAMES.contains(&&*name), "set FIELDML_FUZZ to one of {:?}", targets::NAMES);
    name
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    targets::run(&TARGET, input, &std::env::current_dir().unwrap(), address);
});
