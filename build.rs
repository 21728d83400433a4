//! Tells the tests which outside material is at hand, so that those that need it are reported as
//! skipped, and not as passed, when it is missing.

fn main() {
    for (variable, flag) in [("FIELDML_SHARED", "shared"), ("FIELDML_PEERS", "peers")] {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({flag})");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={flag}");
        }
    }
}
