//! Makes names differ from one another, since a document may repeat those that a model may not.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    /// `wanted`, or `fallback` if that is blank, with `_2`, `_3`, … after it if it is taken.
    pub fn claim(&mut self, wanted: &str, fallback: &str) -> String {
        let stem = if wanted.trim().is_empty() { fallback } else { wanted };
        let mut name = stem.to_owned();
        while self.0.contains_key(&name) {
            let count = self.0.entry(stem.into()).or_default();
            *count += 1;
            name = format!("{stem}_{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
