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
    std::env::var("FIELDML_FUZZ").expect("FIELDML_FUZZ names the target")
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    targets::run(&TARGET, input, &std::env::current_dir().unwrap(), address);
});
