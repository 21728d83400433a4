//! The 25 defects of the reference library, none of which we have. `docs/compatibility.md` lists
//! them under the same numbers.

use std::path::Path;
use std::process::Command;

use crate::arrays::{read, source, text_reader};
use crate::c_api::{NULL, Session, our_library, ours, output_of};
use crate::call;
use crate::documents::{
    LIBRARY, array, constant, document, ensemble, import, piecewise, reference,
};

/// A session with a real type, an ensemble and an argument of each.
fn basics() -> (Session, [i32; 4]) {
    let session = ours().parse(&document(&format!(
        "<ContinuousType name='real'/>{}<ArgumentEvaluator name='x' valueType='real'/>",
        ensemble("n", 3)
    )));
    let handles = ["real", "n", "x", "n.argument"].map(|name| session.named(name));
    (session, handles)
}

fn assert_refused(content: &str, expected: &str) {
    let session = ours().parse(&document(content));
    assert_eq!(session.error(), 1010);
    assert!(session.log()[0].contains(expected), "{:?}", session.log());
}

fn saved_and_loaded(session: &Session, dir: &Path) -> Session {
    let path = dir.join("saved.fieldml");
    assert_eq!(call!(session, WriteFile, &*path), 0, "{}", session.message());
    ours().load(&path)
}

#[test]
fn d01_a_name_collision_is_an_error() {
    let (session, [real, ..]) = basics();
    assert_eq!((call!(session, CreateArgumentEvaluator, "n", real), session.error()), (-1, 1005));
    assert_refused("<BooleanType name='b'/><ContinuousType name='b'/>", "\"b\" is already in use");
    assert_refused(
        &format!("{}<BooleanType name='real.1d'/>", import(&["real.1d"])),
        "already in use",
    );
}

#[test]
fn d02_bad_indexes_handles_and_nulls_are_errors() {
    let (session, [real, _, x, _]) = basics();
    let mut buffer = [0; 8];
    let outcome = |result: i32| (result, session.error());
    assert_eq!((session.string("GetError", &[5.into()]), session.error()), (None, 1102));
    assert_eq!(outcome(call!(session, CopyError, 0, buffer.as_mut_ptr(), 8)), (0, 1102));
    assert_eq!(outcome(call!(session, GetDataResourceType, 99)), (0, 1001));
    for name in ["RawSizes", "Offsets", "Sizes"]
        .iter()
        .flat_map(|list| ["Get", "Set"].map(|verb| format!("{verb}ArrayDataSource{list}")))
    {
        assert_eq!(ours().call(&name, &[(-5).into(), 0.into(), buffer.as_mut_ptr().into()]), 1000);
        assert_eq!(session.call(&name, &[source(&session, None, "1", &[1]).into(), NULL]), 1103);
    }
    assert_eq!(
        call!(session, SetBind, call!(session, CreateReferenceEvaluator, "r", x, real), -1, x),
        1103
    );
    assert_eq!(ours().session(call!(ours(), CreateFromBuffer, "<a/>", 4, NULL)).error(), 1103);
    assert_eq!(
        call!(session, SetInlineData, call!(session, CreateInlineDataResource, "text"), "1", -1),
        1104
    );
    assert_eq!(outcome(call!(session, CopyObjectName, real, NULL, 10)), (0, 1103));
    let (reader, one) = (text_reader("1", &[1]), [1]);
    assert_eq!(call!(ours(), ReadIntSlab, reader, NULL, one.as_ptr(), buffer.as_mut_ptr()), 1300);
    assert_eq!(call!(ours(), ReadIntSlab, reader, buffer.as_ptr(), one.as_ptr(), NULL), 1300);
}

#[test]
fn d03_too_few_sizes_are_an_error() {
    assert_refused(&array("a", "2 3", "1").replace(">2 3<", ">2<"), "expected 2 numbers");
}

#[test]
fn d04_every_cycle_is_found() {
    let (session, [real, ..]) = basics();
    let [top, left, right, shared, bottom] = ["top", "left", "right", "shared", "bottom"]
        .map(|name| call!(session, CreatePiecewiseEvaluator, name, real));
    assert_eq!(call!(session, SetDefaultEvaluator, top, top), 1008);
    for (user, key, delegate) in
        [(top, 1, left), (top, 2, right), (left, 1, shared), (right, 1, shared), (right, 2, bottom)]
    {
        assert_eq!(call!(session, SetEvaluator, user, key, delegate), 0);
    }
    assert_eq!(call!(session, SetEvaluator, bottom, 1, top), 1008);
    assert_eq!(call!(session, GetArgumentCount, top, 0, 1), 0);
}

#[test]
fn d05_threads_with_their_own_sessions_do_not_meet() {
    std::thread::scope(|scope| {
        for thread in 0..8 {
            scope.spawn(move || {
                for round in 0..40 {
                    let session = ours().parse(&document(
                        &(import(&["real.1d"]) + &array("a", "2", &format!("{thread} {round}"))),
                    ));
                    let reader = call!(session, OpenReader, session.named("a"));
                    assert_eq!(read(reader, "Int", &[0], &[2]), Ok(vec![thread, round]));
                    assert_eq!(call!(ours(), CloseReader, reader), 0);
                }
            });
        }
    });
}

#[test]
fn d06_the_last_error_belongs_to_the_latest_call() {
    let (session, [real, n, ..]) = basics();
    assert_eq!(
        (call!(session, GetMemberCount, real), session.error(), session.error()),
        (-1, 1002, 1002)
    );
    assert_eq!(
        session.message(),
        "\"real\" is a continuous type, but an ensemble or mesh type is needed"
    );
    assert_eq!((call!(session, SetEnsembleMembersRange, n, 1, 5, 1), session.error()), (0, 0));
    assert_eq!(session.message(), "");
    assert_eq!((call!(session, CreateArgumentEvaluator, "y", 500), session.error()), (-1, 1007));
    assert_eq!(call!(session, GetTypeComponentCount, real), 1);
    assert_eq!(call!(ours(), CreateArrayDataSource, -3, "a", 0, "1", 1), -1);
    assert_eq!(call!(ours(), GetDataSourceCount, -3, 0), -1);
}

#[test]
fn d07_what_is_unset_is_minus_one_and_an_index_stays_in_its_aggregate() {
    let (session, [real, _, _, index]) = basics();
    let parameters = call!(session, CreateParameterEvaluator, "p", real);
    assert_eq!(
        (call!(session, GetParameterIndexEvaluator, parameters, 1, 0), session.error()),
        (-1, 1002)
    );
    call!(session, SetParameterDataDescription, parameters, 1);
    assert_eq!((call!(session, GetDataSource, parameters), session.error()), (-1, 0));
    call!(session, AddDenseIndexEvaluator, parameters, index, -1);
    let [aggregate, parent] =
        ["aggregate", "parent"].map(|name| call!(session, CreateAggregateEvaluator, name, real));
    assert_eq!(call!(session, GetArgumentCount, aggregate, 1, 1), 0);
    call!(session, SetIndexEvaluator, aggregate, 1, index);
    call!(session, SetEvaluator, parent, 1, parameters);
    call!(session, SetEvaluator, parent, 2, aggregate);
    assert_eq!(call!(session, GetArgument, parent, 1, 0, 1), index);
}

#[test]
fn d08_only_another_argument_is_bound_or_declared() {
    let (session, [real, _, x, _]) = basics();
    let (constant, reference) = (
        call!(session, CreateConstantEvaluator, "c", "1", real),
        call!(session, CreateReferenceEvaluator, "r", x, real),
    );
    assert_eq!(call!(session, SetBind, reference, constant, x), 1103);
    assert_eq!(call!(session, AddArgument, x, x), 1008);
}

#[test]
fn d09_the_region_keeps_its_name() {
    let dir = tempfile::tempdir().unwrap();
    let twice = saved_and_loaded(&saved_and_loaded(&basics().0, dir.path()), dir.path());
    assert_eq!(twice.string("GetRegionName", &[]).unwrap(), "test");
}

#[test]
fn d10_a_save_keeps_everything_or_fails() {
    let dir = tempfile::tempdir().unwrap();
    let (session, [real, _, x, _]) = basics();
    let long = "n".repeat(300);
    call!(
        session,
        AddImport,
        call!(session, AddImportSource, LIBRARY, "library"),
        &*long,
        "real.1d"
    );
    call!(session, SetEvaluator, call!(session, CreatePiecewiseEvaluator, "zero", real), 0, x);
    call!(session, CreatePiecewiseEvaluator, "empty", real);
    call!(session, CreateContinuousType, ".dotted");
    let loaded = saved_and_loaded(&session, dir.path());
    assert_eq!(call!(loaded, GetElementEvaluator, loaded.named("zero"), 0, 0), loaded.named("x"));
    assert_eq!(
        [&*long, "empty", ".dotted"].map(|name| call!(loaded, GetObjectType, loaded.named(name))),
        [2, 9, 2]
    );

    let path = dir.path().join("saved.fieldml");
    saved_and_loaded(&ours().parse(&document("<BooleanType name='b' id='target'/>")), dir.path());
    let before = std::fs::read_to_string(&path).unwrap();
    assert!(before.contains("id=\"target\""));
    if Path::new("/dev/full").exists() {
        assert_eq!((call!(session, WriteFile, "/dev/full"), session.error()), (1, 1));
    }
    call!(session, CreateBooleanType, "bell\u{7}");
    assert_eq!(call!(session, WriteFile, &*path), 1);
    assert!(session.log().last().unwrap().contains("bell"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), before);
    assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 1);
}

#[test]
fn d11_a_buffer_ends_at_its_length() {
    let text = document("<BooleanType name='b'/>");
    let longer = format!("{text}<this is not part of it");
    assert_eq!(
        ours()
            .session(call!(ours(), CreateFromBuffer, &*longer, text.len() as i32, "r"))
            .named("b"),
        0
    );
}

#[test]
fn d12_inline_text_may_be_long() {
    let session =
        ours().parse(&document(&array("a", "1000001", &("1234567890 ".repeat(1_000_000) + "7"))));
    assert_eq!(
        read(call!(session, OpenReader, session.named("a")), "Int", &[1_000_000], &[1]),
        Ok(vec![7])
    );
}

#[test]
fn d13_a_number_too_large_is_an_error() {
    assert_refused(&ensemble("n", 4_294_967_298), "4294967298");
}

#[test]
fn d14_one_failure_does_not_cause_the_next() {
    let session = ours().create();
    assert_eq!(
        (call!(session, AddImportSource, "missing.fieldml", "r"), session.error()),
        (-1, 1010)
    );
    assert_eq!(call!(session, AddImportSource, LIBRARY, "library"), 2);
    assert_eq!(ours().parse("<Fieldml><Region").error(), 1010);
    assert_eq!(basics().0.error(), 0);
}

#[test]
fn d15_absolute_hrefs_and_imported_sources_open() {
    let dir = tempfile::tempdir().unwrap();
    let (numbers, inner) = (dir.path().join("numbers.txt"), dir.path().join("saved.fieldml"));
    std::fs::write(&numbers, "4 5").unwrap();
    let session = ours().create();
    source(&session, Some(("PLAIN_TEXT", &numbers)), "1", &[2]);
    let loaded = saved_and_loaded(&session, dir.path());
    assert_eq!(
        read(call!(loaded, OpenReader, loaded.named("array0")), "Int", &[0], &[2]),
        Ok(vec![4, 5])
    );
    let outer = ours().create();
    let imported =
        call!(outer, AddImport, call!(outer, AddImportSource, &*inner, "test"), "here", "array0");
    assert_eq!(read(call!(outer, OpenReader, imported), "Int", &[0], &[2]), Ok(vec![4, 5]));
}

#[test]
fn d16_the_last_value_needs_nothing_after_it() {
    let reader = text_reader("1 -2", &[2]);
    assert_eq!(read(reader, "Int", &[0], &[2]), Ok(vec![1, -2]));
    assert_eq!(read(reader, "Double", &[1], &[1]), Ok(vec![-2.0]));
}

#[test]
fn d17_text_is_read_rightly_or_not_at_all() {
    for text in ["1.5 2 3", "2e3 2 3", "- 5 6", "4294967298 1 2"] {
        assert_eq!(read::<i32>(text_reader(text, &[2]), "Int", &[0], &[2]), Err(1201), "{text}");
    }
    for text in ["three 1 2", "1-2 3 4"] {
        assert_eq!(read::<f64>(text_reader(text, &[2]), "Double", &[0], &[2]), Err(1201), "{text}");
    }
    let long = format!("nan inf 1.5D+02 0.{}25", "0".repeat(70));
    let reals: Vec<f64> = read(text_reader(&long, &[4]), "Double", &[0], &[4]).unwrap();
    assert!(reals[0].is_nan() && reals[1..] == [f64::INFINITY, 150.0, 2.5e-71]);
    assert_eq!(read(text_reader("true false 1", &[3]), "Boolean", &[0], &[3]), Ok(vec![1, 0, 1]));
    assert_eq!(read::<i32>(text_reader("2 1 0", &[2]), "Boolean", &[0], &[2]), Err(1201));
}

/// Compiles `host.c` as strict C99 against the headers, and runs it with a decimal comma.
fn run_host(dir: &Path) -> std::process::Output {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let categories =
        "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n";
    std::fs::write(dir.join("comma.txt"), categories).unwrap();
    // localedef complains of the categories that are left out, and fills them in.
    Command::new("localedef")
        .args(["-c", "-f", "ANSI_X3.4-1968", "-i"])
        .args([dir.join("comma.txt"), dir.join("comma")])
        .output()
        .unwrap();
    let flags = ["-std=c99", "-pedantic-errors", "-Wall", "-Wextra", "-Werror", "-I"];
    output_of(
        Command::new("cc")
            .args(flags)
            .args([project.join("include"), project.join("tests/classic/host.c"), our_library()])
            .arg("-o")
            .arg(dir.join("host")),
    );
    Command::new(dir.join("host")).env("LOCPATH", dir).output().unwrap()
}

#[test]
fn d18_d22_d23_a_c_host_with_a_decimal_comma_reads_numbers_and_hears_nothing() {
    let dir = tempfile::tempdir().unwrap();
    let output = run_host(dir.path());
    assert_eq!(String::from_utf8_lossy(&output.stdout), "read 1,5 wrote 1.5 \n");
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "debugging\nfieldml: there is no object with handle 99\n"
    );
}

#[cfg(feature = "hdf5")]
mod hdf5 {
    use super::*;
    use crate::arrays::write;

    #[test]
    fn d19_the_window_and_the_rank_count() {
        let dir = tempfile::tempdir().unwrap();
        let (session, path) = (ours().create(), dir.path().join("a.h5"));
        let whole = source(&session, Some(("HDF5", &path)), "a", &[2, 3]);
        write(&session, whole, "Int", false, &[2, 3], &[1, 2, 3, 4, 5, 6]);
        call!(session, SetArrayDataSourceOffsets, whole, [1, 1].as_ptr());
        call!(session, SetArrayDataSourceSizes, whole, [1, 2].as_ptr());
        let reader = call!(session, OpenReader, whole);
        assert_eq!(read(reader, "Int", &[0, 0], &[1, 2]), Ok(vec![5, 6]));
        assert_eq!(read::<i32>(reader, "Int", &[0, 0], &[2, 2]), Err(1201));
        assert_eq!(
            call!(session, OpenReader, source(&session, Some(("HDF5", &path)), "a", &[6])),
            -1
        );
    }

    #[test]
    fn d20_booleans_are_whole_ints() {
        let dir = tempfile::tempdir().unwrap();
        let session = ours().create();
        let flags = source(&session, Some(("HDF5", &dir.path().join("a.h5"))), "a", &[4]);
        write(&session, flags, "Boolean", false, &[4], &[1, 1, 0, 1]);
        assert_eq!(
            read(call!(session, OpenReader, flags), "Boolean", &[0], &[4]),
            Ok(vec![1, 1, 0, 1])
        );
    }

    #[test]
    fn d21_a_wrong_type_has_a_code_and_a_failed_open_lets_go() {
        let dir = tempfile::tempdir().unwrap();
        let ((session, [_, n, ..]), path) = (basics(), dir.path().join("a.h5"));
        let numbers = source(&session, Some(("HDF5", &path)), "a", &[1]);
        let writer = call!(session, OpenArrayWriter, numbers, n, 0, [1].as_ptr(), 1);
        assert_eq!(
            call!(ours(), WriteDoubleSlab, writer, [0].as_ptr(), [1].as_ptr(), [0.5].as_ptr()),
            1205
        );
        call!(ours(), CloseWriter, writer);
        assert_eq!(
            call!(session, OpenReader, source(&session, Some(("HDF5", &path)), "missing", &[1])),
            -1
        );
        assert!(std::fs::File::open(&path).unwrap().try_lock().is_ok());
    }
}

#[test]
fn d24_fortran_passes_pointers_as_pointers() {
    let dir = tempfile::tempdir().unwrap();
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let sources = [
        project.join("fortran/fieldml_api.f90"),
        project.join("tests/classic/pointers.f90"),
        our_library(),
    ];
    output_of(Command::new("gfortran").current_dir(&dir).args(sources).args(["-o", "pointers"]));
    assert_eq!(
        output_of(&mut Command::new(dir.path().join("pointers")))
            .split_whitespace()
            .collect::<Vec<_>>(),
        ["1", "0", "1", "1", "0", "1", "0"]
    );
}

/// A quadratic or exponential method would not finish these. The benchmark has the times.
#[test]
fn d25_large_and_shared_graphs_load_and_answer() {
    let mut content = format!(
        "<ContinuousType name='real'/>{}{}",
        ensemble("n", 50_000),
        constant("level200", "real", "1")
    );
    for level in 0..200 {
        let [name, next] = [level, level + 1].map(|level| format!("level{level}"));
        content += &piecewise(
            &name,
            "real",
            "n.argument",
            &[(1, &format!("{name}.left")), (2, &format!("{name}.right"))],
            &[],
        );
        content += &(reference(&format!("{name}.left"), &next, &[])
            + &reference(&format!("{name}.right"), &next, &[]));
    }
    content.extend(
        (0..20_000)
            .map(|link| reference(&format!("link{link}"), &format!("link{}", link + 1), &[])),
    );
    content += &piecewise(
        "link20000",
        "real",
        "n.argument",
        &(1..=50_000).map(|key| (key, "level0")).collect::<Vec<_>>(),
        &[],
    );
    let session = ours().parse(&document(&content));
    assert_eq!(call!(session, GetEvaluatorCount, session.named("link20000")), 50_000);
    assert_eq!(call!(session, GetArgumentCount, session.named("link0"), 0, 1), 1);
    let (resource, piece) = (call!(session, CreateInlineDataResource, "text"), "1 ".repeat(250));
    (0..100_000)
        .for_each(|_| assert_eq!(call!(session, AddInlineData, resource, piece.as_ptr(), 500), 0));
    assert_eq!(call!(session, GetInlineDataLength, resource), 50_000_000);
}
