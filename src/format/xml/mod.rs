//! XML for all formats: a parser that gives a tree with line numbers, and an indenting writer.
//!
//! Decoded text comes in and an `Element` goes out, which each format reads in its own way. So all
//! have the same handling of entities, the same limits and the same messages for broken XML.

mod entities;
mod named_files;
mod parse;
mod tree;
mod write;

pub(crate) use named_files::named_files;
pub(crate) use parse::parse;
pub(crate) use tree::{Element, XmlAttribute};
pub(crate) use write::XmlWriter;
