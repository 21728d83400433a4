mod corpus;
mod faults;
mod reading;
mod writing;

use std::path::Path;

use crate::api::{Field, Model};
use crate::error::Result;
use crate::format::Arrays;
use crate::format::SaveOptions;

/// The unit square as two triangles.
const SQUARE: &str = r#"
<Topology TopologyType="Triangle" NumberOfElements="2"><DataItem Dimensions="2 3" NumberType="Int">0 1 2 0 2 3</DataItem></Topology>
<Geometry GeometryType="XY"><DataItem Dimensions="4 2">0 0 1 0 1 1 0 1</DataItem></Geometry>"#;

fn document(body: &str) -> String {
    format!(r#"<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{body}</Domain></Xdmf>"#)
}

fn load(body: &str) -> Result<Model> {
    Model::from_bytes(document(body).as_bytes(), "t.xdmf")
}

fn attribute(name: &str, center: &str, values: &str) -> String {
    format!(
        r#"<Attribute Name="{name}" Center="{center}"><DataItem>{values}</DataItem></Attribute>"#
    )
}

fn series(steps: &[String]) -> String {
    let steps: String = steps.iter().map(|step| format!("<Grid>{step}</Grid>")).collect();
    format!(r#"<Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid>"#)
}

#[track_caller]
fn open_on(model: &Model, region: &str, name: &str, dimension: usize, time: f64) -> Field {
    let found = model
        .fields()
        .into_iter()
        .find(|f| (&*f.region, &*f.name, f.dimension) == (region, name, dimension));
    let entry = found.unwrap_or_else(|| panic!("no field {name} in {region}"));
    model.open_field_at(entry.evaluator, time).unwrap()
}

/// A field of the root region in one element.
#[track_caller]
fn value(model: &Model, name: &str, time: f64, element: i32, xi: &[f64]) -> Vec<f64> {
    let field = open_on(model, "/", name, xi.len(), time);
    let mut values = vec![0.0; field.components()];
    field.evaluate(&[element], xi, &mut values, None).unwrap();
    values
}

#[track_caller]
fn saved(model: &Model, path: &Path, arrays: Arrays) -> Model {
    model.save(path, &SaveOptions { arrays, ..SaveOptions::default() }).unwrap();
    Model::open(path).unwrap()
}

#[track_caller]
fn assert_mentions(messages: &[impl ToString], words: &str) {
    let messages: Vec<_> = messages.iter().map(ToString::to_string).collect();
    assert!(
        messages.iter().any(|message| message.contains(words)),
        "{words:?} is not in {messages:#?}"
    );
}
