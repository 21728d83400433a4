//! FieldML documents.
