//! Saves that fail, and documents from strangers.

use std::process::{Command, Stdio};

use super::{PROGRAM, Scratch};

#[test]
#[cfg(unix)]
fn a_full_disk_or_a_kill_leaves_the_previous_model() {
    let scratch = Scratch::new();
    let geometry = r#"<Geometry Type="ORIGIN_DXDYDZ"><DataItem>0 0 0 1 1 1</DataItem></Geometry>"#;
    let grid = |size| {
        format!(
            r#"<Grid><Topology Type="3DCoRectMesh" Dimensions="{size} 40 40"/>{geometry}</Grid>"#
        )
    };
    // Saving this takes long enough to be interrupted.
    scratch.write("large.xmf", &(20..80).map(grid).collect::<String>());
    scratch.output("convert features.xdmf out.xmf", "");
    let assert_whole = || {
        assert_eq!(scratch.output("check out.xmf", ""), "No faults found.\n");
        assert_eq!(scratch.output("eval out.xmf --field heat --grid 2 --xi -", "1 0 0"), "10\n");
    };
    let start = |prelude: &str, arrays: &str| {
        let script = format!("{prelude} exec \"$0\" convert large.xmf out.xmf --arrays {arrays}");
        let mut command = Command::new("sh");
        command
            .args(["-c", &script, PROGRAM])
            .current_dir(scratch.path(""))
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let bytes = || -> u64 {
        let entries = scratch.path("").read_dir().unwrap();
        entries.filter_map(|entry| Some(entry.ok()?.metadata().ok()?.len())).sum()
    };
    for arrays in ["hdf5", "text", "inline"] {
        // With this signal ignored, writing past the limit on a file's size fails as on a full disk.
        let before = bytes();
        let output = start("trap '' XFSZ; ulimit -f 100;", arrays).wait_with_output().unwrap();
        assert_eq!((output.status.code(), bytes()), (Some(1), before), "{output:?}");
        assert_whole();

        let mut child = start("", arrays);
        while bytes() < before + 10_000 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), None);
        assert_whole();
    }
    scratch.assert_fails("convert features.xdmf absent/out.xmf", "", 1, "cannot write");
}

#[test]
fn no_input_is_overwritten() {
    let scratch = Scratch::new();
    scratch.write("outer.xmf", r#"<xi:include href="features.xdmf"/>"#);
    scratch.assert_fails("convert outer.xmf features.xdmf", "", 1, "one of the inputs");
}

#[test]
fn confined_reads_stay_in_the_folder() {
    let scratch = Scratch::new();
    scratch.output("convert features.xdmf out.xmf", "");
    std::fs::create_dir(scratch.path("inner")).unwrap();
    std::fs::write(scratch.path("x.txt"), "0 0 0 1 1 1\n").unwrap();
    let points = |item| {
        format!(r#"<Grid><Topology Type="Polyvertex"/><Geometry Type="X">{item}</Geometry></Grid>"#)
    };
    let hdf5 = r#"<DataItem Format="HDF">../out.xmf-data.h5:/grid1/heat</DataItem>"#;
    for grids in [
        r#"<xi:include href="../features.xdmf"/>"#.into(),
        points(r#"<DataItem><xi:include href="../x.txt" parse="text"/></DataItem>"#),
        points(r#"<DataItem Format="Binary">../x.txt</DataItem>"#),
        points(hdf5),
    ] {
        scratch.write("inner/a.xmf", &grids);
        scratch.output("check inner/a.xmf", "");
        scratch.assert_fails("info inner/a.xmf --confine", "", 1, "confined");
    }
}
