//! The cases of the corpus, and their expected values.

use std::path::{Path, PathBuf};

use fieldml::Model;
use serde_json::Value;

pub struct Case {
    pub name: String,
    pub folder: PathBuf,
    pub files: Vec<PathBuf>,
    pub expected: Value,
}

pub fn shared(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("FIELDML_SHARED").expect("FIELDML_SHARED is set")).join(path)
}

pub fn cases(format: &str) -> Vec<Case> {
    let mut folders: Vec<_> = std::fs::read_dir(shared("corpus").join(format))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    folders.sort();
    assert!(!folders.is_empty());
    let case = |folder: PathBuf| {
        let expected: Value =
            serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
        let files = expected["files"]
            .as_array()
            .map_or(std::slice::from_ref(&expected["file"]), Vec::as_slice)
            .iter()
            .map(|name| folder.join(name.as_str().unwrap()))
            .collect();
        Case {
            name: folder.file_name().unwrap().to_string_lossy().into_owned(),
            folder,
            files,
            expected,
        }
    };
    folders.into_iter().map(case).collect()
}

/// All the numbers in nested lists.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        _ => value.as_f64().into_iter().collect(),
    }
}

impl Case {
    /// Compares the values and derivatives of each field of the root region, to 1e-10 of its size.
    pub fn assert_fields(&self, model: &Model) {
        let fields = self.expected["regions"][0]["fields"].as_array().unwrap();
        assert!(!fields.is_empty());
        for expected in fields {
            let name = expected["name"].as_str().unwrap();
            let what = format!("{}, field {name}", self.name);
            assert!(model.fields().iter().any(|entry| entry.name == name), "{what} is not listed");
            let field = model.open_field(model.find(name).unwrap()).unwrap();
            assert!(field.is_compiled(), "{what}");
            let points = expected["points"].as_array().unwrap();
            let size = points
                .iter()
                .flat_map(|point| numbers(&point["value"]))
                .fold(1e-30, |size, value| value.abs().max(size));
            for point in points {
                let mut values = vec![0.0; field.components()];
                let mut slopes = vec![0.0; field.components() * field.dimension()];
                field
                    .evaluate(
                        &[point["element"].as_i64().unwrap() as i32],
                        &numbers(&point["xi"]),
                        &mut values,
                        Some(&mut slopes),
                    )
                    .unwrap();
                assert_eq!(values.len(), numbers(&point["value"]).len(), "{what}");
                for (found, wanted) in values
                    .iter()
                    .chain(&slopes)
                    .zip(numbers(&point["value"]).into_iter().chain(numbers(&point["dxi"])))
                {
                    assert!(
                        (found - wanted).abs() <= 1e-10 * size,
                        "{what}: {found} for {wanted} at {point}"
                    );
                }
            }
        }
    }
}
