//! Links, permissions, other people's files, and other processes.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use fieldml::{Arrays, Model};

use crate::{WITH_SIDE_FILES, assert_tidy, line, names, save, saver, u_in};

#[test]
fn side_files_go_beside_the_real_document_and_get_its_permissions() {
    for (name, arrays) in WITH_SIDE_FILES {
        let folder = tempfile::tempdir().unwrap();
        let store = folder.path().join("store");
        let (link, real) = (folder.path().join(name), store.join(name));
        fs::create_dir(&store).unwrap();
        fs::write(folder.path().join("m.h5"), "another model's").unwrap();
        symlink(format!("store/{name}"), &link).unwrap();
        save(&line(1.0), &link, arrays);
        fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
        save(&line(2.0), &link, arrays);
        assert_eq!((u_in(&link), u_in(&real)), (Ok(2.0), Ok(2.0)));
        assert!(link.is_symlink() && names(folder.path()).len() == 3);
        assert_tidy(&real);
        for name in names(&store) {
            let mode = store.join(&name).metadata().unwrap().permissions().mode();
            assert_eq!(mode & 0o777, 0o640, "{name}");
        }
    }
}

#[test]
fn the_heavy_file_has_the_stem_of_its_document() {
    for stem in ["m", "run.2", "café & <co>"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("{stem}.xdmf"));
        for value in [1.0, 2.0] {
            assert_eq!(save(&line(value), &path, Arrays::Automatic), "");
            assert_eq!(names(folder.path()), [format!("{stem}.h5"), format!("{stem}.xdmf")]);
            assert_eq!(u_in(&path), Ok(value));
        }
    }
}

#[test]
fn a_heavy_file_that_is_someone_elses_stays() {
    let folder = tempfile::tempdir().unwrap();
    let [xdmf, xmf, fieldml, heavy] =
        ["m.xdmf", "m.xmf", "m.fieldml", "m.h5"].map(|name| folder.path().join(name));
    fs::write(&heavy, "results").unwrap();
    for value in [1.0, 2.0] {
        assert!(save(&line(value), &xdmf, Arrays::Hdf5).contains("m.h5 is not this document's"));
        assert_eq!((u_in(&xdmf), names(folder.path()).len()), (Ok(value), 3));
    }
    assert_eq!(fs::read(&heavy).unwrap(), b"results");

    fs::remove_file(&heavy).unwrap();
    assert_eq!(save(&line(3.0), &xdmf, Arrays::Hdf5), "");
    fs::copy(&xdmf, &xmf).unwrap();
    assert_ne!(save(&line(4.0), &xdmf, Arrays::Hdf5), "");
    save(&line(5.0), &fieldml, Arrays::Hdf5);
    assert_eq!([&xmf, &xdmf, &fieldml].map(|path| u_in(path).unwrap()), [3.0, 4.0, 5.0]);
}

#[test]
fn only_what_the_old_document_alone_uses_is_removed() {
    for (name, arrays) in WITH_SIDE_FILES {
        let folder = tempfile::tempdir().unwrap();
        let (path, kept) = (folder.path().join(name), folder.path().join(format!("old-{name}")));
        save(&line(1.0), &path, arrays);
        let mention = format!("<!-- {} -->", names(folder.path()).join(" "));
        fs::rename(&path, &kept).unwrap();
        save(&line(1.0), &path, arrays);
        fs::write(&path, fs::read_to_string(&path).unwrap() + &mention).unwrap();
        save(&line(2.0), &path, arrays);
        assert_eq!((u_in(&kept), u_in(&path)), (Ok(1.0), Ok(2.0)), "{name} {arrays:?}");

        // A copy that is the source of the save is an input, and so are its files.
        fs::copy(&path, &kept).unwrap();
        save(&Model::open(&kept).unwrap(), &path, Arrays::Inline);
        assert_eq!(u_in(&kept), Ok(2.0), "{name} {arrays:?}");
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn of_saves_at_once_one_wins_whole_with_locks_or_without() {
    let no_locks = ["-o", "/dev/null", "-e", "trace=flock", "-e", "inject=flock:error=ENOLCK"];
    for strace in [&[][..], &no_locks] {
        for (name, flags) in [("m.xdmf", [3, 3, 3, 2]), ("m.fieldml", [3, 2, 2, 1])] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(name);
            for _ in 0..3 {
                let start = |(value, flags)| {
                    saver(folder.path(), strace, &format!("export {name} {flags} {value}")).spawn()
                };
                for child in (1..).zip(flags).map(start).collect::<Vec<_>>() {
                    assert!(child.unwrap().wait().unwrap().success(), "{name} {strace:?}");
                }
                let model = Model::open(&path).unwrap();
                assert_eq!(
                    crate::u(&model).unwrap(),
                    crate::value_at(&model, "coordinates", 0.0).unwrap()
                );
                assert_tidy(&path);
            }
            let mut again = saver(folder.path(), strace, &format!("again {name} 3 9"));
            assert!(again.status().unwrap().success(), "{name} {strace:?}");
        }
    }
}
