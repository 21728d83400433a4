//! Series that are resumed, replaced, or long.

use std::path::Path;

use fieldml::ndarray::array;
use fieldml::{Arrays, At, FieldArrays, Limit, MeshArrays, Model, SaveOptions, Series, Shape};

use crate::{assert_tidy, copy_of, line, project, save, value_at};

fn append(series: &mut Series, time: f64, value: f64) -> fieldml::Result<()> {
    series.set_values("u", At::Nodes, &array![[value], [value]])?;
    series.append(time)
}

/// Writes steps at which `u` is 1, 2, 3, …
fn write(path: &Path, times: &[f64]) -> Series {
    let mut series = Series::create(&line(1.0), path).unwrap();
    for (value, &time) in (1..).zip(times) {
        append(&mut series, time, value.into()).unwrap();
    }
    series
}

#[test]
fn resuming_allows_for_rounding_and_names_what_it_drops() {
    let tenths = [0.1, 0.2, 0.1 * 3.0, 0.4, 0.5];
    for (times, time, kept, dropped) in [
        (&tenths[..], 0.3, 3.0, "the steps at 0.4, 0.5"),
        (&tenths[..3], 0.3, 3.0, ""),
        (&tenths[..3], 0.2999, 2.0, "the step at 0.30000000000000004"),
        (&[-0.1, 0.1 * 3.0 - 0.3], 0.0, 2.0, ""),
        (&[1e10, 1e10 + 0.5], 1e10, 1.0, "the step at 10000000000.5"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.xdmf");
        write(&path, times);
        let series = Series::resume(&line(1.0), &path, time).unwrap();
        let said: String = series.warnings().iter().map(ToString::to_string).collect();
        assert!(said.ends_with(dropped) && said.is_empty() == dropped.is_empty(), "{said}");
        assert_eq!(value_at(&Model::open(&path).unwrap(), "u", 1e11), Ok(kept), "{times:?}");
        assert_tidy(&path);
    }
}

#[test]
fn earlier_steps_keep_their_mesh_when_a_series_is_resumed() {
    let released = copy_of(&project("tests/saving/released"), "run.xdmf");
    let new = tempfile::tempdir().unwrap();
    write(&new.path().join("run.xdmf"), &[1.0, 2.0]);
    for path in [released.path(), new.path()].map(|folder| folder.join("run.xdmf")) {
        for length in [1.0, 5.0, 5.0, 6.0] {
            let mut series = Series::resume(&line(length), &path, 1.0).unwrap();
            append(&mut series, 2.0, 7.0).unwrap();
            let model = Model::open(&path).unwrap();
            let found = [("coordinates", 1.0), ("coordinates", 2.0), ("u", 1.0), ("u", 2.0)]
                .map(|(name, time)| value_at(&model, name, time).unwrap());
            assert_eq!(found, [1.0, length, 1.0, 7.0]);
            assert_tidy(&path);
        }
    }
}

#[test]
fn a_series_that_has_been_replaced_leaves_its_successor_whole() {
    for times in [&[][..], &[1.0]] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.xdmf");
        let mut series = write(&path, times);
        save(&line(2.0), &path, Arrays::Hdf5);
        let refusal = append(&mut series, 5.0, 5.0).unwrap_err().to_string();
        assert!(refusal.contains("another save has replaced the series"), "{refusal}");
        assert_eq!(crate::u_in(&path), Ok(2.0));
        assert_tidy(&path);
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn a_long_series_opens_under_the_default_limits() {
    let (nodes, steps) = (20_000i32, 1_000u32);
    let mut model = Model::new("long");
    let connectivity: Vec<_> = (1..nodes).flat_map(|node| [node, node + 1]).collect();
    let arrays = MeshArrays::new(nodes as usize, &[Shape::Line], &connectivity);
    let mesh = model.add_mesh("mesh", arrays).unwrap();
    let x: Vec<_> = (0..nodes).map(|node| f64::from(node) / 3.0).collect();
    model.add_field(mesh, "coordinates", FieldArrays::nodal(1, &x).coordinates()).unwrap();
    for arrays in [Arrays::Text, Arrays::Hdf5, Arrays::Inline] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.xdmf");
        let mut options = SaveOptions::new().arrays(arrays);
        options.times = (0..steps).map(f64::from).collect();
        model.save(&path, &options).unwrap();
        let size = |name: &String| folder.path().join(name).metadata().unwrap().len();
        let stored: u64 = crate::names(folder.path()).iter().map(size).sum();
        assert!(stored * u64::from(steps) / 16 > Limit::Expansion.get());
        assert_eq!(value_at(&Model::open(&path).unwrap(), "coordinates", 9.0), Ok(1.0 / 3.0));
    }
}
