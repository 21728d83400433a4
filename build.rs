//! Tells the tests which outside material is at hand and whether the slow ones are wanted, so that
//! those that do not run are reported as ignored, and not as passed.

fn main() {
    #[cfg(feature = "mpi")]
    link_mpi();
    // `H5Pset_file_locking` came with HDF5 1.10.7 and 1.12.1.
    let has = |version| std::env::var_os(format!("DEP_HDF5_VERSION_{version}")).is_some();
    println!("cargo::rustc-check-cfg=cfg(hdf5_file_locking)");
    if has("1_12_1") || (has("1_10_7") && !has("1_12_0")) {
        println!("cargo::rustc-cfg=hdf5_file_locking");
    }
    for (variable, flag) in
        [("FIELDML_SHARED", "shared"), ("FIELDML_PEERS", "peers"), ("FIELDML_SLOW", "slow")]
    {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({flag})");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={flag}");
        }
    }
}

/// Compiles the C side of `mpi`, and links the libraries that the MPI compiler would.
#[cfg(feature = "mpi")]
fn link_mpi() {
    println!("cargo::rerun-if-env-changed=MPICC");
    println!("cargo::rerun-if-changed=src/mpi/ranks.c");
    let compiler = std::env::var("MPICC").unwrap_or("mpicc".into());
    let shown = std::process::Command::new(&compiler).arg("-show").output();
    let shown = shown.unwrap_or_else(|cause| panic!("cannot run {compiler} (see MPICC): {cause}"));
    cc::Build::new()
        .compiler(&compiler)
        .file("src/mpi/ranks.c")
        .warnings_into_errors(true)
        .compile("ranks");
    for flag in String::from_utf8_lossy(&shown.stdout).split_whitespace() {
        match flag.split_at_checked(2) {
            Some(("-L", folder)) => println!("cargo::rustc-link-search=native={folder}"),
            Some(("-l", library)) => println!("cargo::rustc-link-lib={library}"),
            _ => {}
        }
    }
}
