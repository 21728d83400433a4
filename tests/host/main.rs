//! The library in someone else's process: C and Fortran programs that trap, fork, unload it, and
//! use HDF5 themselves.

#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

#[path = "../common/c_api.rs"]
#[allow(dead_code)]
mod c_api;
#[path = "../robustness/calls.rs"]
mod calls;
#[path = "../common/corpus.rs"]
#[allow(dead_code)]
mod corpus;

use std::ffi::{OsStr, c_int};
use std::path::{Path, PathBuf};
use std::process::Command;

use c_api::{our_library, output_of};
use tempfile::TempDir;

const STRICT: [&str; 3] = ["-Wall", "-Wextra", "-Werror"];

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A compiled program, and the folder that it runs in.
struct Host(TempDir);

impl Host {
    fn linked(name: &str, libraries: &[impl AsRef<OsStr>]) -> Self {
        let dir = tempfile::tempdir().unwrap();
        output_of(
            Command::new("cc")
                .current_dir(&dir)
                .args(STRICT)
                .args(cfg!(feature = "hdf5").then_some("-DHAS_HDF5"))
                .arg("-I")
                .args([project("include"), project("tests/host").join(name)])
                .args(libraries)
                .args(["-lm", "-ldl", "-lpthread", "-o", "host"]),
        );
        Self(dir)
    }

    fn new(name: &str) -> Self {
        Self::linked(name, &[our_library()])
    }

    /// A deadlock ends in a failure, and fresh memory is not zero.
    fn run(&self, arguments: &[impl AsRef<OsStr>]) -> String {
        let mut command = Command::new("timeout");
        command.current_dir(&self.0).env("MALLOC_PERTURB_", "165");
        output_of(command.args(["300", "./host"]).args(arguments))
    }
}

#[test]
fn results_and_the_hosts_environment_are_the_same_under_any_traps_modes_and_flags() {
    let host = Host::new("arithmetic.c");
    let plain = host.run(&["plain"]);
    assert_eq!(plain.lines().count(), 4);
    assert_eq!(host.run(&["upset"]), plain);
    assert_eq!(host.run(&["with_flags"]), plain);
}

#[test]
fn a_callback_has_the_hosts_environment_on_any_thread() {
    Host::new("arithmetic.c").run(&["callbacks"]);
}

#[test]
#[cfg_attr(not(all(shared, slow)), ignore = "needs FIELDML_SHARED and FIELDML_SLOW")]
fn the_corpus_gives_the_same_bits_with_traps_on() {
    let (host, mut fields) = (Host::new("arithmetic.c"), 0);
    for case in ["fieldml", "ex", "xdmf"].into_iter().flat_map(corpus::cases) {
        let [plain, upset] = ["plain", "upset"].map(|mode| {
            let shown = host.run(&[&[mode.into()], &case.files[..]].concat());
            (shown, std::fs::read(host.0.path().join("saved.vtu")).ok())
        });
        assert!(plain == upset, "{}: {} and {}", case.name, plain.0, upset.0);
        fields += plain.0.matches("field").count();
    }
    assert!(fields > 100, "{fields}");
}

#[test]
fn random_calls_spring_no_trap() {
    unsafe extern "C" {
        safe fn feclearexcept(exceptions: c_int) -> c_int;
        safe fn fetestexcept(exceptions: c_int) -> c_int;
        fn feenableexcept(exceptions: c_int) -> c_int;
        safe fn fedisableexcept(exceptions: c_int) -> c_int;
    }
    const ALL: c_int = -1;
    let (scratch, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(12));
    feclearexcept(ALL);
    // SAFETY: all the arithmetic that the fuzzer itself does is exact.
    unsafe { feenableexcept(ALL) };
    for _ in 0..40 {
        let input: Vec<_> = (0..3000).map(|_| random.u8(..)).collect();
        calls::run(&input, scratch.path(), |name| c_api::ours().address(name));
    }
    fedisableexcept(ALL);
    assert_eq!(fetestexcept(ALL), 0);
}

#[test]
fn a_forked_child_works() {
    let host = Host::new("forks.c");
    for case in ["with_threads", "among_busy_threads", "during_a_callback", "with_an_open_reader"] {
        host.run(&[case]);
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn a_child_that_was_forked_in_an_endless_call_is_told_so() {
    Host::new("forks.c").run(&["during_an_endless_call"]);
}

#[test]
fn fortran_has_its_arrays_checked_and_needs_no_nul() {
    let host = Host(tempfile::tempdir().unwrap());
    let sources = ["fortran/fieldml_api.f90", "fortran/fieldml_ext.f90", "tests/host/solver.f90"];
    output_of(
        Command::new("gfortran")
            .current_dir(&host.0)
            .args(STRICT)
            .args([
                "-std=f2018",
                "-fcheck=bounds",
                "-ffpe-trap=invalid,zero,overflow",
                "-o",
                "host",
            ])
            .args(sources.map(project))
            .arg(our_library()),
    );
    assert_eq!(host.run(&[""]), "done\n");
}

#[cfg(all(feature = "hdf5", not(feature = "hdf5-bundled"), not(feature = "mpi")))]
mod hdf5 {
    use super::*;

    /// The host that shares the library's HDF5.
    fn host_of(library: PathBuf) -> Host {
        let flags = match std::env::var("HDF5_DIR") {
            Ok(root) => {
                format!("-I{root}/include -L{root}/lib -L{root} -Wl,-rpath,{root}/lib -lhdf5")
            }
            Err(_) => output_of(Command::new("pkg-config").args(["--cflags", "--libs", "hdf5"])),
        };
        let flags = flags.split_whitespace().map(PathBuf::from);
        Host::linked("hdf5.c", &[library].into_iter().chain(flags).collect::<Vec<_>>())
    }

    fn run(case: &str) {
        host_of(our_library()).run(&[case]);
    }

    #[test]
    fn after_h5close_open_arrays_fail_and_the_hosts_handles_are_left_alone() {
        run("closes_the_library");
    }

    #[test]
    fn a_call_from_a_callback_works_unless_a_waiting_thread_has_its_session() {
        run("calls_from_a_callback");
    }

    #[test]
    #[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
    fn an_exit_handler_completes_a_file_and_the_hosts_own_are_still_completed() {
        for library in [our_library(), our_library().with_extension("a")] {
            let host = host_of(library);
            assert_eq!(host.run(&["closes_at_exit"]), "0 0\n");
            assert_eq!(host.run(&["shows_files"]), "7 8 9\n");
        }
    }

    #[test]
    fn an_exit_handler_that_runs_after_that_of_hdf5_is_told_so() {
        let host = host_of(our_library());
        assert_eq!(host.run(&["starts_hdf5_and_closes_at_exit"]), "1207 1\n");
        assert_eq!(host.run(&["shows_files"]), "-1 -1 9\n");
    }

    #[test]
    fn values_that_were_never_written_are_zero() {
        run("leaves_values_unwritten");
    }

    #[test]
    fn a_source_without_a_window_takes_the_rank_of_its_dataset() {
        run("declares_other_ranks");
    }

    #[test]
    fn a_child_neither_locks_nor_spoils_its_parents_files() {
        Host::new("forks.c").run(&["with_an_open_writer"]);
    }

    #[test]
    fn a_thread_unloads_the_library() {
        let host = Host::linked("unloading.c", &["-ldl"]);
        let model = project("models/artery.fieldml");
        assert_eq!(host.run(&[our_library(), model]), "0 0\n0 0\n");
    }
}
