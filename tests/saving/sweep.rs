//! Each kind of save is killed, and made to fail, at each of its system calls in turn.

use std::collections::{HashMap, HashSet};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;

use fieldml::{Arrays, Model};

use crate::c_api::{ours, output_of};
use crate::{assert_tidy, call, copy_of, line, names, save, saver, value_at};

/// Calls that concern no file, or that only a debug build makes.
const UNRELATED: [&str; 9] =
    ["brk", "mmap", "munmap", "mremap", "madvise", "futex", "getpid", "getrandom", "fcntl"];
/// Calls that change no file. A kill at one of them leaves the same as a kill at the next other call.
const HARMLESS: [&str; 10] = [
    "statx",
    "newfstatat",
    "fstat",
    "read",
    "pread64",
    "readlink",
    "lseek",
    "getdents64",
    "close",
    "prlimit64",
];

struct Call {
    name: String,
    /// Which call of that name it is, from 1.
    number: usize,
    line: String,
}

/// The system calls of the save that `saver.c` makes in a copy of a folder.
fn trace(folder: &Path, arguments: &str) -> Vec<Call> {
    let (copy, log) = (copy_of(folder, ""), tempfile::NamedTempFile::new().unwrap());
    output_of(&mut saver(copy.path(), &["-y", "-o", log.path().to_str().unwrap()], arguments));
    let text = std::fs::read_to_string(log.path()).unwrap();
    let (mut counts, mut calls) = (HashMap::<&str, usize>::new(), Vec::new());
    for (line, (name, _)) in text.lines().filter_map(|line| Some((line, line.split_once('(')?))) {
        let number = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        if counts.get("getppid") == Some(&1) && name != "getppid" && !UNRELATED.contains(&name) {
            let line = line.replace(copy.path().to_str().unwrap(), "FOLDER");
            calls.push(Call { name: name.into(), number, line });
        }
    }
    calls
}

/// What a folder holds, apart from the processes and times in its hidden files.
fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let content = |name: String| match name.strip_prefix('.').and_then(|name| name.split_once('.'))
    {
        Some((_, ending)) => (ending.into(), Vec::new()),
        None => (name.clone(), std::fs::read(folder.join(name)).unwrap()),
    };
    names(folder).into_iter().map(content).collect()
}

/// Makes the save `old`, and then breaks `new` at every call. `judge` gets each distinct outcome: the folder,
/// whether the save claimed success, and what was done to it.
fn break_everywhere(old: &str, new: &str, judge: impl Fn(&Path, bool, &str)) {
    let start = tempfile::tempdir().unwrap();
    output_of(&mut saver(start.path(), &[], old));
    let calls = trace(start.path(), new);
    assert!(calls.len() > 10, "{new}");
    let mut outcomes = HashSet::new();
    for Call { name, number, line } in calls {
        for &fault in &["signal=KILL", "error=EIO"][HARMLESS.contains(&&*name).into()..] {
            let folder = copy_of(start.path(), "");
            let (only, inject) =
                (format!("trace={name}"), format!("inject={name}:{fault}:when={number}"));
            let mut strace = vec!["-o", "/dev/null", "-e", &only, "-e", &inject];
            if fault == "error=EIO" {
                // This is faster, but delivers no signal.
                strace.extend(["-f", "--seccomp-bpf"]);
            }
            let status = saver(folder.path(), &strace, new).output().unwrap().status;
            let what = format!("{new}, with {fault} at {line}: {status}");
            match fault {
                "signal=KILL" => assert_eq!(status.signal(), Some(libc::SIGKILL), "{what}"),
                _ if name.ends_with("sync") => assert_eq!(status.code(), Some(1), "{what}"),
                _ => assert!(matches!(status.code(), Some(0 | 1)), "{what}"),
            }
            if outcomes.insert((contents(folder.path()), status.success())) {
                judge(folder.path(), status.success(), &what);
            }
        }
    }
}

/// `states` are the length of the line, and `u` at the times 1 and 2, from the old model to the new.
fn sweep(old: &str, new: &str, states: &[[f64; 3]]) {
    break_everywhere(old, new, |folder, is_done, what| {
        let path = folder.join(new.split(' ').nth(1).unwrap());
        if path.extension().unwrap() == "vtu" {
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(text.ends_with("</VTKFile>\n"), "{what}");
        } else {
            let model = Model::open(&path).expect(what);
            assert_eq!(model.check(), [], "{what}");
            let state = [("coordinates", 1.0), ("u", 1.0), ("u", 2.0)]
                .map(|(name, time)| value_at(&model, name, time).expect(what));
            let allowed = if is_done { &states[states.len() - 1..] } else { states };
            assert!(allowed.contains(&state), "{what}: {state:?}");
        }
        // The next save clears up, and gets `NAME.h5`.
        assert!(!save(&line(5.0), &path, Arrays::Automatic).contains("DOLFINx"), "{what}");
        assert_tidy(&path);
    });
}

macro_rules! sweeps {
    ($($name:ident: $old:expr, $new:expr, $states:expr;)+) => {$(
        #[test]
        #[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
        fn $name() {
            sweep($old, $new, &$states);
        }
    )+};
}

const OLD_OR_NEW: [[f64; 3]; 2] = [[1.0; 3], [2.0; 3]];

sweeps! {
    xdmf_with_hdf5: "export m.xdmf 3 1", "export m.xdmf 3 2", OLD_OR_NEW;
    xdmf_with_text: "export m.xdmf 3 1", "export m.xdmf 2 2", OLD_OR_NEW;
    xdmf_over_its_own_source: "export m.xdmf 3 1", "again m.xdmf 3 2", [[1.0; 3]];
    fieldml_with_hdf5: "export m.fieldml 2 1", "export m.fieldml 3 2", OLD_OR_NEW;
    portable_fieldml_with_text: "export m.fieldml 3 1", "export m.fieldml 6 2", OLD_OR_NEW;
    classic_fieldml: "export m.fieldml 2 1", "classic m.fieldml 0 2", OLD_OR_NEW;
    ex: "export m.exf 0 1", "export m.exf 0 2", OLD_OR_NEW;
    vtu: "export m.vtu 0 1", "export m.vtu 0 2", OLD_OR_NEW;
    a_new_series: "series m.xdmf 2 1", "series m.xdmf 1 2", [[1.0; 3], [2.0, 0.0, 0.0], [2.0; 3]];
    a_resumed_series: "series m.xdmf 3 1", "resume m.xdmf 0 2", [[1.0; 3], [1.0, 1.0, 2.0]];
}

/// The two values of the dataset that `saver.c` writes, or the message of the failure.
fn array_in(folder: &Path) -> Result<[f64; 2], String> {
    let session = ours().create();
    let resource = call!(session, CreateHrefDataResource, "file", "HDF5", &*folder.join("a.h5"));
    let reader =
        call!(session, OpenReader, call!(session, CreateArrayDataSource, "u", resource, "u", 1));
    if reader < 0 {
        return Err(session.message());
    }
    let (mut values, start, size) = ([0.0; 2], [0], [2]);
    assert_eq!(
        call!(ours(), ReadDoubleSlab, reader, start.as_ptr(), size.as_ptr(), values.as_mut_ptr()),
        0
    );
    assert_eq!(call!(ours(), CloseReader, reader), 0);
    Ok(values)
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn an_overwritten_dataset_is_old_or_new_or_refused() {
    break_everywhere("array a.h5 0 1", "array a.h5 1 2", |folder, is_done, what| {
        match array_in(folder) {
            Ok(values) => assert!(values == [2.0; 2] || (values == [1.0; 2] && !is_done), "{what}"),
            Err(message) => {
                assert!(!is_done && message.contains("cut short"), "{what}: {message}");
                output_of(&mut saver(folder, &[], "array a.h5 1 3"));
                assert_eq!(array_in(folder), Ok([3.0; 2]), "{what}");
            }
        }
    });
}

/// After a power cut, a file has what was synced, and a folder any of its changes since its last sync.
#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn each_change_is_on_the_disk_before_one_that_depends_on_it() {
    for (old, new, expected) in [
        ("export m.xdmf 3 1", "export m.xdmf 3 2", "side, document, side, document, removal"),
        ("export m.xdmf 1 1", "export m.xdmf 3 2", "side, document,"),
        // The topology has not changed, so it keeps its file.
        ("export m.xdmf 2 1", "export m.xdmf 2 2", "side side, document, removal removal"),
        ("export m.fieldml 2 1", "export m.fieldml 3 2", "side, document, removal"),
        ("export m.fieldml 3 1", "classic m.fieldml 0 2", "document, removal"),
        ("series m.xdmf 2 1", "resume m.xdmf 0 2", "document, removal side, document,"),
        ("export m.exf 0 1", "export m.exf 0 2", "document,"),
        ("export m.vtu 0 1", "export m.vtu 0 2", "document,"),
        ("array a.h5 0 1", "array a.h5 0 2", "document,"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        output_of(&mut saver(folder.path(), &[], old));
        let document = format!("FOLDER/{}", new.split(' ').nth(1).unwrap());
        let (mut synced, mut changes) = (Vec::new(), String::new());
        for Call { name, line, .. } in trace(folder.path(), new) {
            let paths: Vec<_> = line.split('"').skip(1).step_by(2).map(String::from).collect();
            let open_file = line.split(['<', '>']).nth(1).unwrap_or_default().to_owned();
            match &name[..] {
                "fsync" if open_file == "FOLDER" => changes.push(','),
                "fsync" => synced.push(open_file),
                "write" | "pwrite64" => synced.retain(|file| *file != open_file),
                "link" | "linkat" if synced.contains(&paths[0]) => synced.push(paths[1].clone()),
                _ if name.starts_with("rename") => {
                    assert!(synced.contains(&paths[0]), "{new}: {line}");
                    changes += if paths[1] == document { " document" } else { " side" };
                }
                _ if name.starts_with("unlink") && !paths[0].contains("/.") => {
                    changes += " removal"
                }
                _ => {}
            }
        }
        assert_eq!(changes.trim(), expected, "{new}");
    }
}
