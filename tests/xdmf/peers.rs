//! VTK, meshio and DOLFINx read what is written. `peers.py` makes the comparisons for the first two.

use std::process::Command;

use fieldml::ndarray::array;
use fieldml::{At, Model, Series};

use super::{PROGRAM, Scratch, here};

fn compare(what: &str) {
    let python = std::env::var_os("FIELDML_PEERS").unwrap();
    let scratch = Scratch::new();
    let output = Command::new(python)
        .arg(here("peers.py"))
        .args([what, PROGRAM])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
#[cfg_attr(not(all(peers, shared)), ignore = "needs FIELDML_PEERS and FIELDML_SHARED")]
fn the_xdmf_corpus_keeps_its_values_in_vtk_and_meshio() {
    compare("xdmf");
}

#[test]
#[cfg_attr(not(all(peers, shared)), ignore = "needs FIELDML_PEERS and FIELDML_SHARED")]
fn the_ex_and_fieldml_corpora_open_in_vtk() {
    compare("models");
}

/// DOLFINx takes the heavy file's name from the document's, whatever the document says.
#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn dolfinx_reads_a_mesh_and_a_series_after_each_save() {
    let scratch = Scratch::new();
    let read = |arguments: &[&str]| {
        // Debian's DOLFINx is installed for the system's Python.
        let mut python = Command::new("/usr/bin/python3");
        python.arg(here("dolfinx_reads.py")).args(arguments).current_dir(scratch.path(""));
        let output = python
            .env("OMPI_MCA_ess_singleton_isolated", "1")
            .env("OMPI_MCA_btl", "self")
            .env("OMPI_MCA_pml", "ob1")
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    for width in [2, 3] {
        let grid = format!(
            r#"<Grid Name="mesh">
            <Topology Type="Triangle"><DataItem Dimensions="2 3" NumberType="Int">0 1 2 1 3 2</DataItem></Topology>
            <Geometry Type="XY"><DataItem Dimensions="4 2">0 0 {width} 0 0 1 {width} 1</DataItem></Geometry>
            <Attribute Name="tag" Center="Cell"><DataItem Dimensions="2" NumberType="Int">{width} 7</DataItem></Attribute>
            </Grid>"#
        );
        scratch.write("in.xmf", &grid);
        scratch.output("convert in.xmf a.xdmf", "");
        assert_eq!(
            read(&["a.xdmf", "mesh", "/Xdmf/Domain", "tags"]),
            format!("{width}.0\n{width} 7\n")
        );

        let model = Model::open(scratch.path("in.xmf")).unwrap();
        let mut series = Series::create(&model, scratch.path("run.xdmf")).unwrap();
        for time in [0.0, 1.0] {
            series.set_values("u", At::Elements, &array![[time], [time]]).unwrap();
            series.append(time).unwrap();
        }
        assert_eq!(read(&["run.xdmf", "mesh", "/Xdmf/Domain/Grid"]), format!("{width}.0\n"));
    }
}
