//! The properties that a model's annotations give to its evaluators, gathered for looking up.
//!
//! An annotation is an evaluator that carries keys and values about another. This reads them from
//! the objects once, and answers by subject or by field without a search.

use crate::model::extension::{Properties, key};
use crate::model::persistent::{PersistentList, PersistentMap};
use crate::model::{ObjectId, ObjectStore};

/// The path of a field's region and the field's name, as far as annotations give them.
type FieldKey = (Option<String>, Option<String>);

#[derive(Clone, Default)]
pub(crate) struct Annotations {
    /// In the order in which they were first annotated.
    subjects: PersistentList<ObjectId>,
    properties: PersistentMap<ObjectId, Properties>,
    fields: PersistentMap<FieldKey, AnnotatedField>,
}

/// The evaluators that make up one field.
#[derive(Clone, Default)]
pub(super) struct AnnotatedField {
    /// The one that holds the field's name, unit and coordinate system.
    pub declaration: Option<ObjectId>,
    /// Those that give its values on further meshes.
    pub on_meshes: Vec<ObjectId>,
}

impl Annotations {
    /// Takes in the annotations among the objects after the first `known`, and returns them.
    pub(super) fn extend(
        &mut self,
        model: &ObjectStore,
        known: usize,
    ) -> Vec<(ObjectId, Properties)> {
        let added: Vec<_> =
            model.objects_from(known).filter_map(|(id, _)| model.as_annotation(id)).collect();
        let first_new = self.subjects.len();
        for (subject, properties) in &added {
            match self.properties.get_mut(subject) {
                Some(earlier) => earlier.extend_from_slice(properties),
                None => {
                    self.subjects.push_back_mut(*subject);
                    self.properties.insert_mut(*subject, properties.clone());
                }
            }
        }
        for position in first_new..self.subjects.len() {
            self.join_field(self.subjects[position]);
        }
        added
    }

    fn join_field(&mut self, id: ObjectId) {
        let Some(name) = self.field_key(id) else { return };
        let mut field = self.fields.get(&name).cloned().unwrap_or_default();
        if self.get(id, key::IS) == Some(key::FIELD) {
            field.declaration.get_or_insert(id);
        } else if self.get(id, key::ON) == Some(key::MESH) {
            field.on_meshes.push(id);
        }
        self.fields.insert_mut(name, field);
    }

    fn field_key(&self, id: ObjectId) -> Option<FieldKey> {
        let name = match self.get(id, key::IS)? {
            key::FIELD => self.get(id, key::NAME),
            key::VALUES => self.get(id, key::FIELD),
            _ => return None,
        };
        Some((self.get(id, key::REGION).map(String::from), name.map(String::from)))
    }

    /// The field that an evaluator declares, or gives values to.
    pub(super) fn field_of(&self, id: ObjectId) -> Option<&AnnotatedField> {
        self.fields.get(&self.field_key(id)?)
    }

    /// The annotated evaluators, in the order in which they were first annotated.
    pub fn keys(&self) -> impl Iterator<Item = &ObjectId> {
        self.subjects.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.subjects.is_empty()
    }

    pub(super) fn all(&self, id: ObjectId) -> &[(String, String)] {
        self.properties.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The value that an evaluator's annotations give last for this key.
    pub(super) fn get(&self, id: ObjectId, key: &str) -> Option<&str> {
        let (_, value) = self.all(id).iter().rev().find(|(name, _)| name == key)?;
        Some(value)
    }
}
