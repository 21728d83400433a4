//! What models mean: the interpreter, compiled fields, the builder, the checks and the program.

#[path = "../common/c_api.rs"]
#[allow(dead_code)]
mod c_api;
#[path = "../common/corpus.rs"]
#[allow(dead_code)]
mod corpus;
#[path = "../common/documents.rs"]
mod documents;

mod builder;
mod c_calls;
mod checks;
mod dialects;
mod hand_written;
mod meaning;
#[cfg(feature = "cli")]
mod program;
mod random_graphs;
mod real_documents;
mod rust_api;

use fieldml::{Field, Model};

fn parse(parts: &[String]) -> Model {
    Model::from_bytes(documents::document(&parts.join("\n")).as_bytes(), "test.fieldml").unwrap()
}

fn open(model: &Model, name: &str) -> Field {
    model.open_field(model.find(name).unwrap()).unwrap()
}

/// The values at one point, and then their derivatives.
fn at(field: &Field, element: i32, xi: &[f64]) -> fieldml::Result<Vec<f64>> {
    let mut values = vec![0.0; field.components() * (1 + xi.len())];
    let (own, slopes) = values.split_at_mut(field.components());
    field.evaluate(&[element], xi, own, Some(slopes))?;
    Ok(values)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let is_close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-11 * b.abs().max(1.0));
    assert!(is_close, "found {found:?}, expected {expected:?}");
}
