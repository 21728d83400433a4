//! XML for all formats: a parser that gives a tree with line numbers, and an indenting writer.

mod entities;
mod parse;
mod tree;
mod write;

pub(crate) use parse::parse;
pub(crate) use tree::{Element, XmlAttribute};
pub(crate) use write::XmlWriter;
