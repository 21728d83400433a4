//! Saving documents.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use fieldml::Model;

use crate::arrays::read;
use crate::c_api::{Session, ours, output_of, reference};
use crate::call;
use crate::corpus::{cases, shared};
use crate::documents::{array, document};
use crate::reading::{assert_everything, fixture};

pub fn copy_folder(from: &Path, to: &Path) {
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        std::fs::write(to.join(entry.file_name()), std::fs::read(entry.path()).unwrap()).unwrap();
    }
}

fn save(session: &Session, path: &Path) -> String {
    assert_eq!(call!(session, WriteFile, path), 0, "{}", session.message());
    std::fs::read_to_string(path).unwrap()
}

/// Each object of a region, and each import. Their order may change on loading.
fn objects(text: &str) -> BTreeSet<String> {
    text.replace("\n   <Import", "\n  <Import")
        .replace("\n  </Import>", "")
        .replace("\n   ", " ")
        .replace("\n  </", " </")
        .split("\n  <")
        .map(|object| object.trim_end_matches(" </Region>\n</Fieldml>\n").trim().into())
        .collect()
}

fn assert_valid(path: &Path) {
    let schema = shared("api/schema");
    output_of(
        Command::new("xmllint")
            .env("XML_CATALOG_FILES", schema.join("catalog.xml"))
            .args(["--nonet", "--noout", "--schema"])
            .args([&schema.join("FieldML_0.5.xsd"), path]),
    );
}

#[test]
fn load_save_load_loses_nothing() {
    let dir = tempfile::tempdir().unwrap();
    copy_folder(&fixture(""), dir.path());
    let [first, second] = ["first.fieldml", "second.fieldml"].map(|name| dir.path().join(name));
    let text = save(&ours().load(&fixture("everything.fieldml")), &first);
    assert_eq!(objects(&save(&ours().load(&first), &second)), objects(&text));
    assert_everything(&Model::open(&second).unwrap());
    let ids = |text: &str| {
        text.split(" id=\"")
            .skip(1)
            .map(|rest| rest.split('"').next().unwrap().to_owned())
            .collect::<BTreeSet<_>>()
    };
    assert_eq!(ids(&text), ids(&std::fs::read_to_string(fixture("everything.fieldml")).unwrap()));
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn what_we_write_is_valid_and_means_the_same_to_the_reference() {
    let (reference, _turn) = reference();
    let own = ["everything.fieldml", "version_0_4.fieldml"].map(|name| (fixture(name), None));
    for (path, case) in
        cases("fieldml").into_iter().map(|case| (case.files[0].clone(), Some(case))).chain(own)
    {
        let dir = tempfile::tempdir().unwrap();
        copy_folder(path.parent().unwrap(), dir.path());
        let [first, second, third] =
            ["1.fieldml", "2.fieldml", "3.fieldml"].map(|name| dir.path().join(name));
        let text = save(&ours().load(&path), &first);
        assert_valid(&first);
        assert_eq!(
            objects(&save(&ours().load(&first), &second)),
            objects(&text),
            "{}",
            path.display()
        );
        case.iter().for_each(|case| case.assert_fields(&Model::open(&second).unwrap()));
        // The reference keeps a region's name only when it is given one.
        let theirs = reference.parse(&text);
        assert_eq!(theirs.log(), Vec::<String>::new(), "{}", path.display());
        call!(theirs, WriteFile, &*third);
        case.iter().for_each(|case| case.assert_fields(&Model::open(&third).unwrap()));
    }
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn the_reference_loads_our_forward_references_and_our_long_text() {
    let dir = tempfile::tempdir().unwrap();
    let session = ours().parse(&document(&array(
        "long",
        "2000001",
        &("1234567890 ".repeat(2_000_000) + "7"),
    )));
    let real = call!(session, CreateContinuousType, "real");
    let (early, late) = (
        call!(session, CreatePiecewiseEvaluator, "early", real),
        call!(session, CreatePiecewiseEvaluator, "late", real),
    );
    let mesh = call!(session, CreateMeshType, "mesh");
    call!(
        session,
        SetEnsembleMembersRange,
        call!(session, CreateMeshElementsType, mesh, "element"),
        1,
        2,
        1
    );
    call!(session, CreateMeshChartType, mesh, "xi");
    call!(
        session,
        SetMeshShapes,
        mesh,
        call!(session, CreateExternalEvaluator, "shape", call!(session, CreateBooleanType, "flag"))
    );
    call!(session, CreateArgumentEvaluator, "at", mesh);
    call!(session, SetDefaultEvaluator, early, late);
    call!(session, SetIndexEvaluator, late, 1, session.named("at.element"));
    let path = dir.path().join("a.fieldml");
    save(&session, &path);
    let (reference, _turn) = reference();
    for api in [ours(), reference] {
        let loaded = api.load(&path);
        assert_eq!(
            call!(loaded, GetIndexEvaluator, loaded.named("late"), 1),
            loaded.named("at.element")
        );
        assert_eq!(call!(loaded, GetInlineDataLength, loaded.named("long.resource")), 22_000_002);
    }
}

#[test]
fn a_model_that_no_document_can_hold_is_refused_by_name() {
    let dir = tempfile::tempdir().unwrap();
    type Spoil = fn(&Session, i32) -> i32;
    let spoilers: [(Spoil, &str); 5] = [
        (|session, _| call!(session, CreateEnsembleType, "it"), "has no members yet"),
        (|session, _| call!(session, CreateMeshType, "it"), "has no <Elements> yet"),
        (
            |session, real| call!(session, CreateParameterEvaluator, "it", real),
            "has no data source yet",
        ),
        (
            |session, real| {
                call!(
                    session,
                    SetEvaluator,
                    call!(session, CreateAggregateEvaluator, "it", real),
                    0,
                    session.named("x")
                )
            },
            "an entry for 0",
        ),
        (
            |session, _| {
                call!(
                    session,
                    SetEnsembleMembersRange,
                    call!(
                        session,
                        CreateContinuousTypeComponents,
                        call!(session, CreateContinuousType, "it"),
                        "c",
                        2
                    ),
                    4,
                    5,
                    1
                )
            },
            "must be 1 to n",
        ),
    ];
    for (spoil, expected) in spoilers {
        let session = ours().create();
        let real = call!(session, CreateContinuousType, "real");
        call!(session, CreateArgumentEvaluator, "x", real);
        spoil(&session, real);
        assert_eq!(call!(session, WriteFile, &*dir.path().join("a.fieldml")), 1);
        assert!(
            session.message().contains("cannot save \"it\"")
                && session.message().contains(expected),
            "{}",
            session.message()
        );
    }
    assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 0);
}

#[test]
fn saving_elsewhere_keeps_imports_and_warns_of_arrays_left_behind() {
    let (from, to) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    copy_folder(&fixture(""), from.path());
    let session = ours().load(&from.path().join("version_0_4.fieldml"));
    call!(
        session,
        AddImport,
        call!(session, AddImportSource, "everything.fieldml", "everything"),
        "odd",
        "odd"
    );
    save(&session, &to.path().join("a.fieldml"));
    assert_eq!(session.string("GetRegionRoot", &[]).unwrap(), to.path().to_str().unwrap());
    assert!(
        session.string("GetWarning", &[1.into()]).unwrap().contains("everything.txt is not copied")
    );
    assert_eq!(
        read(
            call!(session, OpenReader, session.named("second.column")),
            "Double",
            &[0, 0],
            &[3, 1]
        ),
        Ok(vec![5.2, 1.2, 3.2])
    );
    let loaded = ours().load(&to.path().join("a.fieldml"));
    assert_eq!(call!(loaded, GetMemberCount, loaded.named("odd")), 3);
}
