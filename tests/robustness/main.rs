//! Hostile input, failing disks and many threads.

#![cfg(target_os = "linux")]

#[path = "../common/c_api.rs"]
#[allow(dead_code)]
mod c_api;
mod calls;
#[path = "../common/documents.rs"]
#[allow(dead_code)]
mod documents;
#[cfg(feature = "cli")]
mod hostile;
mod memory;
#[cfg(feature = "cli")]
mod saving;
mod targets;

use std::path::{Path, PathBuf};

use fastrand::Rng;

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn address(name: &str) -> usize {
    c_api::ours().address(name)
}

/// The limits that this sets reach only the Rust API in this process, which no other test here uses.
fn run(target: &str, inputs: impl Iterator<Item = Vec<u8>>) {
    targets::restrict();
    let scratch = tempfile::tempdir().unwrap();
    inputs.for_each(|input| targets::run(target, &input, scratch.path(), address));
}

/// Changes a number, swaps two words, or drops or repeats a line.
fn mutated(text: &str, random: &mut Rng) -> Vec<u8> {
    let separator =
        if random.u8(..4) == 0 { &['\n'][..] } else { &[' ', '"', '\n', '=', '>', '<', ','] };
    let mut parts: Vec<String> = text.split_inclusive(separator).map(String::from).collect();
    let numbers: Vec<_> = (0..parts.len())
        .filter(|&at| parts[at].starts_with(|c: char| c.is_ascii_digit()))
        .collect();
    let [first, second] = [0; 2].map(|_| random.usize(..parts.len()));
    match (random.u8(..6), random.choice(numbers)) {
        (0, _) => parts.swap(first, second),
        (1, _) => parts[first] = parts[first].repeat(2),
        (2, _) | (_, None) => parts[first].clear(),
        (_, Some(at)) => {
            let number = random
                .choice([
                    "0",
                    "-1",
                    "1",
                    "2",
                    "7",
                    "65536",
                    "2147483647",
                    "99999999999999999999",
                    "nan",
                    "1e308",
                ])
                .unwrap();
            parts[at] =
                format!("{number}{}", parts[at].trim_start_matches(|c: char| c.is_ascii_digit()));
        }
    }
    parts.concat().into_bytes()
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn seeded_mutations_of_each_format_end_in_a_result_or_an_error() {
    for (target, seed) in [
        ("fieldml", "tests/classic/fixtures/everything.fieldml"),
        ("fieldml", "tests/classic/fixtures/version_0_4.fieldml"),
        ("ex", "tests/ex/fixtures/sampler.exf"),
        ("xdmf", "tests/xdmf/fixtures/features.xdmf"),
        ("mathml", "models/pressure.xml"),
    ] {
        let (text, mut random) =
            (std::fs::read_to_string(project(seed)).unwrap(), Rng::with_seed(1));
        run(target, (0..80).map(|_| mutated(&text, &mut random)));
    }
    let mut random = Rng::with_seed(1);
    run(
        "text_array",
        (0..500)
            .map(|_| (0..40).map(|_| random.choice(*b"0011239  \n\r,;.-+eDna").unwrap()).collect()),
    );
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn eight_threads_make_random_calls_with_stale_and_wrong_handles() {
    std::thread::scope(|scope| {
        for mut random in (0..8).map(Rng::with_seed) {
            scope.spawn(move || {
                run("calls", (0..10).map(|_| (0..3000).map(|_| random.u8(..)).collect()))
            });
        }
    });
}

#[test]
fn eight_threads_share_one_session_and_one_field() {
    let api = c_api::ours();
    let session = api.load(&project("models/artery.fieldml"));
    let evaluator = session.named("coordinates");
    let shared = call!(session, OpenField, evaluator);
    std::thread::scope(|scope| {
        for thread in 0..8 {
            let session = &session;
            scope.spawn(move || {
                for round in 0..20 {
                    let (element, xi) =
                        ([1 + (thread + round) % 8], [0.3, 0.6, 0.1 * f64::from(thread + 1)]);
                    let (own, mut point, mut found, mut found_xi) =
                        (call!(session, OpenField, evaluator), [0.0; 3], [0], [0.0f64; 3]);
                    assert!(
                        call!(session, CreateBooleanType, &*format!("type {thread} {round}")) > 0
                    );
                    assert_eq!(
                        call!(
                            api,
                            EvaluateField,
                            own,
                            1,
                            element.as_ptr(),
                            xi.as_ptr(),
                            point.as_mut_ptr(),
                            c_api::NULL
                        ),
                        0
                    );
                    assert_eq!(
                        call!(
                            api,
                            LocatePoints,
                            shared,
                            1,
                            point.as_ptr(),
                            found.as_mut_ptr(),
                            found_xi.as_mut_ptr()
                        ),
                        0
                    );
                    assert!(
                        found == element
                            && (0..3).all(|axis| (found_xi[axis] - xi[axis]).abs() < 1e-9)
                    );
                    assert_eq!(call!(api, CloseField, own), 0);
                }
            });
        }
    });
}

/// Runs shell commands in a folder, with the program as `fieldml`. Returns the status and all output.
#[cfg(feature = "cli")]
fn shell(dir: &Path, commands: &str) -> (Option<i32>, String) {
    let program = Path::new(env!("CARGO_BIN_EXE_fieldml")).parent().unwrap().display();
    let script = format!("PATH='{program}':$PATH; exec 2>&1; {commands}");
    let output =
        std::process::Command::new("bash").args(["-c", &script]).current_dir(dir).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stdout).into_owned())
}
