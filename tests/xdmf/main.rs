//! XDMF through the `fieldml` program, and as other programs read it.
#![cfg(all(feature = "cli", feature = "hdf5"))]

mod peers;
mod program;
mod safety;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

const PROGRAM: &str = env!("CARGO_BIN_EXE_fieldml");

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/xdmf").join(path)
}

/// A folder to run the program in, which has the fixture `features.xdmf`.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        std::fs::copy(here("fixtures/features.xdmf"), scratch.path("features.xdmf")).unwrap();
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, grids: &str) {
        let namespace = r#"xmlns:xi="http://www.w3.org/2001/XInclude""#;
        std::fs::write(
            self.path(name),
            format!("<Xdmf {namespace}><Domain>{grids}</Domain></Xdmf>"),
        )
        .unwrap();
    }

    fn run(&self, arguments: &str, input: &str) -> Output {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments.split(' '));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A program that fails may not wait for its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap()
    }

    #[track_caller]
    fn output(&self, arguments: &str, input: &str) -> String {
        let output = self.run(arguments, input);
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, input: &str, status: i32, words: &str) {
        let output = self.run(arguments, input);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(words),
            "{arguments}: {message}"
        );
    }
}
