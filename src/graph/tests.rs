//! A graph that follows its model's changes must be the one that a fresh analysis gives, and must
//! keep the structures that still hold.

use std::sync::Arc;

use super::{Graph, LiveGraph, Structure};
use crate::api::{Field, Model};
use crate::basis::Shape;
use crate::convert::{FieldArrays, FormulaInput, MeshArrays};
use crate::field::FieldOptions;
use crate::format::mpfo::MpfoDocument;
use crate::model::{Kind, ObjectId};

/// Two lines, on which `u` is (1 + t) times the node's number at the times 0, 1 and 3. The second
/// scales its nodes by 2.
const ROD: &str = "EX Version: 3
Region: /
Time sequence: t, size=3
0 1 3
!#nodeset nodes
Define node template: n
Shape. Dimension=0
#Fields=1
1) u, field, rectangular cartesian, real, #Components=1, time sequence=t
 1. #Values=1 (value)
Node template: n
Node: 1
1 2 4
Node: 2
2 4 8
Node: 3
3 6 12
!#mesh mesh1d, dimension=1, nodeset=nodes
Define element template: plain
Shape. Dimension=1, line
#Scale factor sets=0
#Nodes=2
#Fields=1
1) u, field, rectangular cartesian, real, #Components=1
 1. l.Lagrange, no modify, standard node based.
  #Nodes=2
  1. #Values=1
   Value labels: value
  2. #Values=1
   Value labels: value
Element template: plain
Element: 1
 Nodes:
 1 2
Define element template: scaled
Shape. Dimension=1, line
#Scale factor sets=1
  s, #Scale factors=1, identifiers=\"element_general(0)\"
#Nodes=2
#Fields=1
1) u, field, rectangular cartesian, real, #Components=1
 1. l.Lagrange, no modify, standard node based. scale factor set=s
  #Nodes=2
  1. #Values=1
   Value labels: value
   Scale factor indices: 1
  2. #Values=1
   Value labels: value
   Scale factor indices: 1
Element template: scaled
Element: 2
 Nodes:
 2 3
 Scale factors:
 2
";

fn rod() -> (Model, ObjectId) {
    let model = Model::from_bytes(ROD.as_bytes(), "rod").unwrap();
    let id = model.find("u").unwrap();
    (model, id)
}

fn structure(model: &Model, id: ObjectId, time: f64) -> Arc<Structure> {
    model.graph().gather(id, time, None).unwrap().structure
}

fn centres(field: &Field) -> Vec<f64> {
    let elements: Vec<_> = field.elements().collect();
    let mut values = vec![0.0; elements.len() * field.components()];
    field.tabulate(&elements, &[0.5; 3][..field.dimension()], &mut values, None).unwrap();
    values
}

fn centres_at(model: &Model, id: ObjectId, time: f64) -> Vec<f64> {
    centres(&model.open_field_at(id, time).unwrap())
}

/// The one object of a kind whose name ends so.
fn named(model: &Model, kind: Kind, ending: &str) -> ObjectId {
    let all = model.live.objects_of(kind).iter().copied();
    let found: Vec<_> = all.filter(|&id| model.live[id].name.ends_with(ending)).collect();
    assert_eq!(found.len(), 1, "{ending}");
    found[0]
}

fn rewrite(model: &mut Model, table: ObjectId, text: &str) {
    let source = model.live.data_source(table).unwrap().unwrap();
    let resource = model.live.source(source).unwrap().resource;
    model.live.set_inline_text(resource, text.as_bytes(), false).unwrap();
}

#[track_caller]
fn assert_like_a_fresh_graph(live: &LiveGraph) {
    let (followed, fresh) = (live.graph(), Graph::new((**live).clone()));
    assert_eq!(followed.warnings(), fresh.warnings());
    assert_eq!(followed.fields(), fresh.fields());
    for (id, _) in live.objects().filter(|(_, object)| object.as_evaluator().is_some()) {
        let facts = |graph: &Graph| {
            let arguments =
                [graph.free_arguments(id), graph.declared_arguments(id)].map(<[_]>::to_vec);
            let order = (graph.bound_index(id), graph.lists_fastest_first(id));
            (arguments, order, graph.is_part(id), graph.unit(id), graph.properties(id).to_vec())
        };
        assert_eq!(facts(&followed), facts(&fresh), "{}", live.label(id));
    }
}

#[test]
fn one_structure_serves_all_times() {
    let (model, id) = rod();
    let first = structure(&model, id, 0.5);
    for time in [0.0, 1.0, 2.0, -1.0, 3.0, 9.0, 0.25] {
        let factor = 1.0 + f64::clamp(time, 0.0, 3.0);
        assert_eq!(centres_at(&model, id, time), [1.5 * factor, 5.0 * factor]);
        assert!(Arc::ptr_eq(&first, &structure(&model, id, time)));
        let share = model.open_field_with(id, &FieldOptions::new().time(time).elements([2]));
        assert_eq!(centres(&share.unwrap()), [5.0 * factor]);
    }
}

#[test]
fn new_values_keep_the_structure_and_do_not_reach_open_fields() {
    let (mut model, id) = rod();
    let (first, open) = (structure(&model, id, 0.0), model.open_field_at(id, 1.0).unwrap());
    let step = named(&model, Kind::Parameter, "step2");
    rewrite(&mut model, step, "10 20 40");
    assert_eq!(centres_at(&model, id, 1.0), [15.0, 60.0]);
    assert_eq!(centres_at(&model, id, 0.5), [8.25, 32.5]);
    assert!(Arc::ptr_eq(&first, &structure(&model, id, 1.0)));
    assert_eq!(centres(&open), [3.0, 10.0]);

    rewrite(&mut model, step, "10 20");
    assert!(model.open_field_at(id, 1.0).is_err());
    assert_eq!(centres_at(&model, id, 3.0), [6.0, 20.0]);
}

#[test]
fn new_connectivity_is_followed() {
    let mut model = Model::new("rod");
    let mesh = model.add_mesh("mesh", MeshArrays::new(3, &[Shape::Line], &[1, 2])).unwrap();
    let id = model.add_field(mesh, "u", FieldArrays::nodal(1, &[0.0, 2.0, 8.0])).unwrap();
    assert_eq!(centres_at(&model, id, 0.0), [1.0]);
    let is_connectivity = |&&id: &&ObjectId| model.graph().table(id).unwrap().range.is_some();
    let &nodes = model.live.objects_of(Kind::Parameter).iter().find(is_connectivity).unwrap();
    rewrite(&mut model, nodes, "2 3");
    assert_eq!(centres_at(&model, id, 0.0), [5.0]);
}

#[test]
fn steps_that_are_not_alike_are_lowered_for_their_time() {
    let (mut model, id) = rod();
    let (steps, last) =
        (named(&model, Kind::Aggregate, ".steps"), named(&model, Kind::Parameter, "step3"));
    let real = model.live.value_type(last).unwrap();
    let constant = model.live.create_constant("seven", "7", real).unwrap();
    model.live.set_entry(steps, 3, constant).unwrap();
    let expected = [
        (0.5, [2.25, 7.5]),
        (3.0, [7.0, 14.0]),
        (0.0, [1.5, 5.0]),
        (2.0, [5.0, 12.0]),
        (1.0, [3.0, 10.0]),
    ];
    for (time, values) in expected {
        assert_eq!(centres_at(&model, id, time), values, "at {time}");
    }
}

#[test]
fn one_table_may_hold_all_steps() {
    let (mut model, id) = rod();
    let (steps, first) =
        (named(&model, Kind::Aggregate, ".steps"), named(&model, Kind::Parameter, "step1"));
    let live = &mut model.live;
    let (step, real) =
        (live.choice(steps).unwrap().index.unwrap(), live.value_type(first).unwrap());
    let source = live.create_array("all", vec![1.0, 5.0, 9.0].into(), &[3]).unwrap();
    let table = live.create_parameters("by.step", real).unwrap();
    live.set_description(table, Some(crate::model::Description::Dense)).unwrap();
    live.add_dense_index(table, step, None).unwrap();
    live.set_data_source(table, source).unwrap();
    (1..=3).for_each(|key| live.set_entry(steps, key, table).unwrap());
    for (time, value) in [(0.0, 1.0), (1.0, 5.0), (2.0, 7.0), (3.0, 9.0)] {
        assert_eq!(centres_at(&model, id, time), [value, 2.0 * value], "at {time}");
    }
}

#[test]
fn formulas_and_units_of_time_keep_one_structure() {
    let mut model = Model::new("vessel");
    let mesh = model.add_mesh("line", MeshArrays::new(2, &[Shape::Line], &[1, 2])).unwrap();
    let height = model.add_field(mesh, "height", FieldArrays::nodal(1, &[0.0, 100.0])).unwrap();
    model.set_unit(height, &"mm".parse().unwrap()).unwrap();
    let function = MpfoDocument::load("models/pressure.xml").unwrap().function("pressure").unwrap();
    let inputs = [("t", FormulaInput::Time), ("z", FormulaInput::Field(height))];
    let id = model.add_formula(mesh, "pressure", &function, &inputs).unwrap();
    let in_seconds = [0.0, 0.125, 0.25].map(|time| centres_at(&model, id, time));
    assert_ne!(in_seconds[0], in_seconds[1]);

    let time = model.time_argument().unwrap();
    model.set_unit(time, &"ms".parse().unwrap()).unwrap();
    let first = structure(&model, id, 7.0);
    assert_eq!([0.0, 125.0, 250.0].map(|time| centres_at(&model, id, time)), in_seconds);
    assert!(Arc::ptr_eq(&first, &structure(&model, id, 250.0)));
    assert_like_a_fresh_graph(&model.live);
}

#[test]
fn added_fields_are_analysed_alone() {
    let mut paths =
        vec!["models/artery.fieldml".to_owned(), "tests/ex/fixtures/sampler.exf".into()];
    paths.push("tests/stability/stored/1/formula.fieldml".into());
    for path in paths {
        let mut model = Model::open(&path).unwrap();
        let entry = model.fields().remove(0);
        let values = vec![3.0; model.members(entry.mesh).unwrap().len()];
        let mut earlier = None;
        for round in 0..6 {
            let arrays = FieldArrays::per_element(1, &values);
            let id = model.add_field(entry.mesh, &format!("added{round}"), arrays).unwrap();
            assert_eq!(centres_at(&model, id, 0.0), values);
            assert_like_a_fresh_graph(&model.live);
            // The first rounds may add evidence by which the document's dialect is judged.
            let now = structure(&model, entry.evaluator, 0.0);
            assert!(round < 2 || Arc::ptr_eq(&now, earlier.as_ref().unwrap()), "{path}, {round}");
            earlier = Some(now);
        }
    }
}
