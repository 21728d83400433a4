//! The build with MPI, under `mpirun`.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use super::{PREFIX, cmake, finding, project, run, scratch};

/// Runs a function of the scripts.
fn script(function: &str) -> Command {
    let mut command = Command::new("bash");
    command.args(["-c", r#"source "$0"; "$@""#]).arg(project("scripts/common.sh")).arg(function);
    command
}

static PARALLEL: LazyLock<PathBuf> = LazyLock::new(|| {
    // It starts from the crates of the serial build.
    LazyLock::force(&PREFIX);
    run(&mut script("install_mpi_library"));
    project("target/install-mpi")
});

fn compile(compiler: &str, source: &str) -> PathBuf {
    let (lib, program) = (PARALLEL.join("lib"), scratch(source).join("program"));
    run(Command::new(compiler)
        .args(["-Wall", "-Wextra", "-Werror", "-o"])
        .args([&program, &project("tests/install").join(source)])
        .arg(format!("-I{}", PARALLEL.join("include").display()))
        .arg(format!("-L{}", lib.display()))
        .arg(format!("-Wl,-rpath,{}", lib.display()))
        .args(["-lfieldml-fortran", "-lfieldml", "-lm"]));
    program
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn any_number_of_ranks_matches_the_serial_result() {
    let program = compile("mpicc", "mpi.c");
    for ranks in ["1", "2", "4"] {
        let folder = scratch(&format!("ranks-{ranks}"));
        run(script("on_ranks").arg(ranks).arg(&program).current_dir(&folder));
        for model in ["mixed.fieldml", "mixed.xdmf"] {
            run(Command::new(PREFIX.join("bin/fieldml")).arg("check").arg(folder.join(model)));
        }
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn fortran_gives_its_own_communicator() {
    let program = compile("mpifort", "mpi.f90");
    run(script("on_ranks").arg("2").arg(&program).current_dir(program.parent().unwrap()));
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_example_gives_the_same_with_a_rank_to_spare() {
    let build = scratch("mpi-example");
    cmake(&project("examples-c/mpi"), &build, &[finding(&PARALLEL)]);
    for (ranks, model) in [("1", "block.fieldml"), ("4", "block.fieldml"), ("4", "block.xdmf")] {
        let output =
            run(script("on_ranks").args([ranks, "./partitioned", model]).current_dir(&build));
        assert_eq!(output, "volume 1.5, mean height 0.5\n");
    }
}
