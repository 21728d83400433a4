//! A save that meets a full disk or a closed folder leaves the previous model whole, and no file
//! of its own. `tests/saving/` breaks saves at every system call.

use std::path::Path;

use crate::{project, shell};

/// Each format that has side files, and those that have none.
fn outputs() -> Vec<&'static str> {
    let with_hdf5 =
        ["m.fieldml --arrays hdf5", "m.xdmf"].into_iter().filter(|_| cfg!(feature = "hdf5"));
    ["m.fieldml --arrays text", "m.xdmf --arrays text", "m.exf"]
        .into_iter()
        .chain(with_hdf5)
        .collect()
}

/// Saves a small model in `out`, and returns the command that saves a larger one over it.
fn prepare(dir: &Path, output: &str) -> String {
    std::fs::copy(project("models/artery.fieldml"), dir.join("old.fieldml")).unwrap();
    let grid = "<Xdmf><Domain><Grid><Topology TopologyType='3DCoRectMesh' Dimensions='20 20 20'/><Geometry GeometryType='ORIGIN_DXDYDZ'>\
                <DataItem Dimensions='3'>0 0 0</DataItem><DataItem Dimensions='3'>0.3 0.3 0.3</DataItem></Geometry></Grid></Domain></Xdmf>";
    std::fs::write(dir.join("new.xdmf"), grid).unwrap();
    let (status, messages) =
        shell(dir, &format!("mkdir -p out; fieldml convert old.fieldml out/{output}"));
    assert_eq!(status, Some(0), "{messages}");
    format!("fieldml convert new.xdmf out/{output}")
}

fn assert_old_model_is_whole(dir: &Path, output: &str) {
    let file = output.split(' ').next().unwrap();
    let evaluate = |file: &str| {
        shell(
            dir,
            &format!(
                "fieldml check {file} && echo 7 .5 .5 .5 | fieldml eval {file} --field pressure --xi -"
            ),
        )
    };
    let found = evaluate(&format!("out/{file}"));
    assert!(found.0 == Some(0) && found == evaluate("old.fieldml"), "{output}: {found:?}");
}

/// A limit on the size of files makes writes fail part way, as a full disk does.
#[test]
fn a_write_that_fails() {
    for output in outputs() {
        let dir = tempfile::tempdir().unwrap();
        let save = prepare(dir.path(), output);
        let before = shell(dir.path(), "ls -A out");
        for kilobytes in [0, 3, 100, 250] {
            let (status, messages) =
                shell(dir.path(), &format!("trap '' XFSZ; ulimit -f {kilobytes}; {save}"));
            assert!(
                status == Some(1) && messages.contains("error: out/m."),
                "{output}, {kilobytes}: {status:?} {messages}"
            );
            assert_eq!(shell(dir.path(), "ls -A out"), before, "{output}, {kilobytes}");
        }
        assert_old_model_is_whole(dir.path(), output);
    }
}

#[test]
fn an_unwritable_folder() {
    for output in outputs() {
        let dir = tempfile::tempdir().unwrap();
        let save = prepare(dir.path(), output);
        // Root writes anywhere, unless it gives up that right.
        let humble = "$([ $(id -u) != 0 ] || echo setpriv --bounding-set=-dac_override --inh-caps=-dac_override)";
        let (status, messages) = shell(
            dir.path(),
            &format!("chmod a-w out; {humble} {save}; status=$?; chmod u+w out; exit $status"),
        );
        assert!(
            status == Some(1)
                && messages.contains("Permission denied")
                && messages.contains("out/m."),
            "{output}: {messages}"
        );
        assert_old_model_is_whole(dir.path(), output);
    }
}
