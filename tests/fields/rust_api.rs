//! The Rust API's arrays, options and writers, as a program would use them.

use std::error::Error as _;

use fieldml::ndarray::{Array2, array, s};
use fieldml::{
    Arrays, At, ErrorKind, FieldOptions, MeshArrays, Model, ObjectId, SaveOptions, Series, Shape,
};

use crate::assert_close;

/// Two squares side by side, 4 by 3 in all, with `heat` = x + 10 y.
fn plate() -> (Model, [ObjectId; 3]) {
    let mut model = Model::new("plate");
    let arrays = MeshArrays::new(6, &[Shape::Square], &[1, 2, 4, 5, 2, 3, 5, 6]);
    let mesh = model.add_mesh("mesh", arrays.element_ids(&[10, 20])).unwrap();
    let by_axis = array![[0.0, 2.0, 4.0, 0.0, 2.0, 4.0], [0.0, 0.0, 0.0, 3.0, 3.0, 3.0]];
    let coordinates = model.add_coordinates(mesh, "coordinates", by_axis.t()).unwrap();
    let heat = by_axis.t().dot(&array![[1.0], [10.0]]);
    let heat = model.add_values(mesh, "heat", At::Nodes, &heat).unwrap();
    (model, [mesh, coordinates, heat])
}

#[test]
fn views_of_any_stride_go_in_and_arrays_come_out() {
    let (model, [mesh, coordinates, heat]) = plate();
    assert_eq!(model.meshes(), [mesh]);
    assert_eq!((model.mesh_dimension(mesh), model.members(mesh)), (Ok(2), Ok(vec![10, 20])));
    let [coordinates, heat] = [coordinates, heat].map(|id| model.open_field(id).unwrap());
    let padded = array![[0.5, 9.0, 0.0], [0.25, 9.0, 1.0]];
    let xi = padded.slice(s![.., ..;2]);

    assert_eq!(heat.values(&[10, 20], xi).unwrap(), array![[1.0], [32.5]]);
    let (values, derivatives) = coordinates.values_and_derivatives(&[10, 20], xi).unwrap();
    assert_eq!(values, array![[1.0, 0.0], [2.5, 3.0]]);
    assert_eq!(derivatives.slice(s![1, .., ..]), array![[2.0, 0.0], [0.0, 3.0]]);
    assert_eq!(heat.table(&[20], xi).unwrap(), array![[[3.0], [32.5]]]);
    let (table, derivatives) = heat.table_and_derivatives(&[10, 20], xi).unwrap();
    assert_eq!(table, array![[[1.0], [30.5]], [[3.0], [32.5]]]);
    assert_eq!(derivatives.slice(s![1, 0, .., 0]), array![2.0, 30.0]);
    let gradients = heat.gradients(&coordinates, &[10, 20], xi).unwrap();
    assert_eq!(gradients.dim(), (2, 2, 1));
    assert_close(gradients.as_slice().unwrap(), &[1.0, 10.0, 1.0, 10.0]);

    let found = coordinates.locations(&array![[9.0, 9.0], [3.0, 0.75]]).unwrap();
    assert_eq!((found[0], found[1].unwrap().element()), (None, 20));
    assert_close(found[1].unwrap().xi(), &[0.5, 0.25]);
    assert_eq!(heat.values(&[], &Array2::zeros((0, 2))).unwrap().dim(), (0, 1));

    let [block] = coordinates.blocks(1).unwrap()[..] else { panic!("expected one block") };
    assert_eq!(
        (block.basis().as_str(), block.elements().collect()),
        ("bilinearLagrange", vec![10, 20])
    );
    assert_eq!(block.connectivity().unwrap(), array![[1, 2, 4, 5], [2, 3, 5, 6]]);
    assert_eq!(block.parameters().unwrap().row(1), array![0.0, 0.0, 3.0, 3.0]);
}

#[test]
fn an_array_of_the_wrong_shape_is_named() {
    let (model, [_, coordinates, _]) = plate();
    let field = model.open_field(coordinates).unwrap();
    // Both have as many numbers as the right shape would.
    let wrong = [
        field.values(&[10], &array![[0.5], [0.5]]).map(drop),
        field.table(&[10], &Array2::zeros((2, 3))).map(drop),
    ];
    for result in wrong {
        assert_eq!(result.unwrap_err().argument(), Some("xi"));
    }
    assert_eq!(field.values(&[10, 20], &array![[0.5, 0.5]]).unwrap_err().argument(), Some("xi"));
    assert_eq!(field.locations(&Array2::zeros((2, 3))).unwrap_err().argument(), Some("points"));
}

#[test]
fn time_mesh_unit_and_elements_combine() {
    let mut model = Model::open("tests/ex/fixtures/sampler.exf").unwrap();
    let id = model.fields().into_iter().find(|field| field.name == "wall heat").unwrap().evaluator;
    model.set_unit(id, &"m".parse().unwrap()).unwrap();
    let (whole, steady) =
        (model.open_field_on(id, 1, 2.0).unwrap(), model.open_field_on(id, 1, 0.0).unwrap());
    let (lines, xi) = ([2], array![[0.25]]);
    let in_metres = whole.values(&lines, &xi).unwrap()[[0, 0]];
    assert_ne!(in_metres, steady.values(&lines, &xi).unwrap()[[0, 0]]);

    let options = FieldOptions::new().time(2.0).mesh_dimension(1).unit("mm".parse().unwrap());
    let part = model.open_field_with(id, &options.clone().elements(lines)).unwrap();
    assert_eq!(part.elements().collect::<Vec<_>>(), lines);
    assert_close(&[part.values(&lines, &xi).unwrap()[[0, 0]]], &[1000.0 * in_metres]);
    assert!(part.values(&[whole.elements().next().unwrap()], &xi).is_err());
    assert_eq!(
        model.open_field_with(id, &options.clone().elements([])).unwrap().elements().count(),
        0
    );
    let stranger = model.open_field_with(id, &options.elements([9999]));
    assert_eq!(stranger.unwrap_err().argument(), Some("elements"));
}

#[test]
fn a_series_is_written_and_resumed() {
    let (model, [.., heat]) = plate();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.xdmf");
    let step = |series: &mut Series, time: f64| {
        series.set_values("tag", At::Elements, &array![[time], [2.0 * time]]).unwrap();
        series.set_field("copy", &model.open_field(heat).unwrap()).unwrap();
        series.append(time).unwrap();
    };
    let mut series = Series::create(&model, &path).unwrap();
    [1.0, 2.0, 9.0].into_iter().for_each(|time| step(&mut series, time));
    series.close().unwrap();
    let mut series = Series::resume(&model, &path, 2.0).unwrap();
    step(&mut series, 3.0);
    assert_eq!(
        series.set_values("tag", At::Nodes, &array![[1.0]]).unwrap_err().argument(),
        Some("values")
    );
    series.close().unwrap();

    let saved = folder.path().join("run.fieldml");
    Model::open(&path).unwrap().save(&saved, &SaveOptions::new().arrays(Arrays::Inline)).unwrap();
    let back = Model::open(&saved).unwrap();
    let centres = |name: &str| {
        let id = back.fields().into_iter().find(|field| field.name == name).unwrap().evaluator;
        let field = back.open_field_at(id, 9.0).unwrap();
        field.table(&field.elements().collect::<Vec<_>>(), &array![[0.5, 0.5]]).unwrap()
    };
    assert_eq!(centres("tag"), array![[[3.0]], [[6.0]]]);
    assert_eq!(centres("copy"), array![[[16.0]], [[18.0]]]);
}

#[test]
#[cfg(feature = "hdf5")]
fn one_rank_writes_its_part_and_has_the_whole_as_its_share() {
    use fieldml::{Communicator, FieldArrays, MeshWriter};

    let (folder, ranks) = (tempfile::tempdir().unwrap(), Communicator::world().unwrap());
    let path = folder.path().join("rod.fieldml");
    let part = MeshArrays::new(3, &[Shape::Line], &[9, 4, 4, 6]);
    assert_eq!(MeshWriter::create(ranks, &path, part).unwrap_err().kind(), ErrorKind::Inconsistent);
    let mut writer =
        MeshWriter::create(ranks, &path, part.node_ids(&[9, 4, 6]).element_ids(&[8, 3])).unwrap();
    writer.add_field("x", FieldArrays::nodal(1, &[0.0, 2.0, 8.0]).coordinates()).unwrap();
    writer.close().unwrap();

    let model = Model::open(&path).unwrap();
    let x = model.find("x").unwrap();
    let share = ranks.share(&model, x).unwrap();
    assert_eq!(share, [3, 8]);
    let field = model.open_field_with(x, &FieldOptions::new().elements(share.clone())).unwrap();
    assert_eq!(field.table(&share, &array![[0.5]]).unwrap(), array![[[5.0]], [[1.0]]]);
}

#[test]
fn an_error_keeps_its_source() {
    let error = Model::open("no such file.fieldml").unwrap_err();
    let cause = error.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!((error.kind(), cause.kind()), (ErrorKind::Read, std::io::ErrorKind::NotFound));
}
