//! Copies of documents, and open sessions, while their files are saved over.

use fieldml::{Arrays, FieldArrays, Model, SaveOptions};

use crate::c_api::ours;
use crate::{WITH_SIDE_FILES, assert_tidy, call, copy_of, line, names, project, save, u, u_in};

/// The documents of `released/`, in which `u` is 1. Their side files have no tokens.
const RELEASED: [&str; 5] = ["m.xdmf", "text.xdmf", "run.xdmf", "m.fieldml", "text.fieldml"];

#[test]
fn a_stale_document_or_session_never_has_later_values() {
    for (name, arrays) in WITH_SIDE_FILES {
        let folder = tempfile::tempdir().unwrap();
        let (path, copy) = (folder.path().join(name), folder.path().join(format!("old-{name}")));
        save(&line(1.0), &path, arrays);
        std::fs::copy(&path, &copy).unwrap();
        let session = Model::open(&path).unwrap();
        for value in [2.0, 3.0, 4.0] {
            save(&line(value), &path, arrays);
            assert_eq!(u_in(&path), Ok(value));
            assert!(!u_in(&copy).is_ok_and(|value| value > 1.0), "{name} {arrays:?}");
            assert!(!u(&session.clone()).is_ok_and(|value| value > 1.0), "{name} {arrays:?}");
        }
    }
}

#[test]
fn the_same_model_gives_the_same_files() {
    for (name, arrays) in WITH_SIDE_FILES {
        let [first, second] = [&[1.0][..], &[2.0, 1.0, 1.0]].map(|values| {
            let folder = tempfile::tempdir().unwrap();
            for &value in values {
                save(&line(value), &folder.path().join(name), arrays);
            }
            let read = |name: String| (std::fs::read(folder.path().join(&name)).unwrap(), name);
            names(folder.path()).into_iter().map(read).collect::<Vec<_>>()
        });
        assert!(first == second, "{name} {arrays:?}");
    }
}

#[test]
fn a_session_that_saves_over_its_source_goes_on_and_leaves_nothing() {
    for (name, arrays) in WITH_SIDE_FILES {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        save(&line(1.0), &path, arrays);
        for round in 0..3 {
            let mut model = Model::open(&path).unwrap();
            let untouched = model.clone();
            for checkpoint in 0..2 {
                let added = FieldArrays::nodal(1, &[7.0, 8.0]);
                model
                    .add_field(model.meshes()[0], &format!("f{round}{checkpoint}"), added)
                    .unwrap();
                let options = SaveOptions::new().arrays(arrays).portable(round == 2);
                model.save(&path, &options).unwrap();
            }
            save(&line(1.0), &path, Arrays::Inline);
            assert_eq!((u(&untouched), u(&model)), (Ok(1.0), Ok(1.0)), "{name} {arrays:?}");
            save(&model, &path, arrays);
            drop((model, untouched));
            assert_eq!(u_in(&path), Ok(1.0));
            assert_tidy(&path);
        }
    }
}

#[test]
fn the_classic_save_never_names_a_side_file_that_has_gone() {
    for (arrays, other) in [(Arrays::Text, 3), (Arrays::Hdf5, 2)] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("m.fieldml");
        save(&line(1.0), &path, arrays);
        let (session, stale) = (ours().load(&path), ours().load(&path));
        assert_eq!(call!(session, WriteFile, &*path), 0);
        assert_eq!(call!(session, Export, &*path, other), 0);
        assert_eq!(call!(session, WriteFile, &*path), 0);
        drop(session);
        assert_eq!(u_in(&path), Ok(1.0));
        assert_tidy(&path);

        save(&line(2.0), &path, arrays);
        assert_eq!(call!(stale, WriteFile, &*path), 1);
        assert!(stale.message().contains("since the model was loaded"), "{}", stale.message());
        assert_eq!(u_in(&path), Ok(2.0));
    }
}

#[test]
fn files_without_tokens_open_and_are_cleared_away() {
    for name in RELEASED {
        let folder = copy_of(&project("tests/saving/released"), name);
        let path = folder.path().join(name);
        let model = Model::open(&path).unwrap();
        let untouched = model.clone();
        save(&model, &path, Arrays::Hdf5);
        assert_eq!((u(&untouched), u_in(&path)), (Ok(1.0), Ok(1.0)), "{name}");
        drop((model, untouched));
        assert_tidy(&path);
    }
}

#[test]
fn a_session_notices_that_a_file_without_a_token_is_swapped() {
    // XDMF's text is read with its document.
    for name in RELEASED.into_iter().filter(|&name| name != "text.xdmf") {
        let folder = copy_of(&project("tests/saving/released"), name);
        let model = Model::open(folder.path().join(name)).unwrap();
        for side in names(folder.path()).iter().filter(|side| *side != name) {
            let (side, other) = (folder.path().join(side), folder.path().join("other"));
            std::fs::copy(&side, &other).unwrap();
            std::fs::rename(other, side).unwrap();
        }
        let faults = format!("{:?}", model.check());
        assert!(faults.contains("since the model was loaded"), "{name}: {faults}");
    }
}
