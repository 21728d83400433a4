//! The elements of a document and of the files that it includes, as one tree of `XmlNode`s.
//!
//! Parsed XML comes in, and is kept in a form that outlives the parser and that XPath can walk in
//! any direction. An included element is not copied: it becomes the child of several parents.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;
use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Result};
use crate::format::xml::Element;
use crate::io::folder::Folder;
use crate::io::text::Text;
use crate::limits;

pub(super) type XmlNodeId = usize;

/// The node above the main file's root element.
pub(super) const TOP: XmlNodeId = 0;

/// Which children an element is seen to have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum View {
    AsWritten,
    /// With each include replaced by what it names, as far as that has been done.
    Included,
}

pub(super) struct File {
    name: Arc<str>,
    folder: Folder,
    pub top: XmlNodeId,
}

#[derive(Default)]
pub(super) struct StoredElement {
    pub tag: String,
    attributes: Vec<(String, String)>,
    /// Like `tail`, always valid UTF-8.
    pub text: Bytes,
    pub tail: Bytes,
    pub file: usize,
    line: u64,
    /// The file and the line at which `text` begins.
    pub text_place: Option<(Arc<str>, u64)>,
    parent: Option<XmlNodeId>,
    pub written: Vec<XmlNodeId>,
    pub included: Option<Vec<XmlNodeId>>,
    pub is_being_expanded: bool,
}

#[derive(Default)]
pub(super) struct Document {
    pub entries: Vec<StoredElement>,
    pub files: Vec<File>,
    pub by_path: FxHashMap<PathBuf, usize>,
    pub pointers: FxHashMap<(usize, String), Vec<XmlNodeId>>,
    /// The included texts, each with the name of its file.
    pub texts: FxHashMap<PathBuf, (Bytes, Arc<str>)>,
    /// The nodes and bytes that includes have repeated.
    pub repeated: usize,
    pub warnings: Vec<Diagnostic>,
    pub inputs: Vec<PathBuf>,
}

impl Document {
    pub fn node(&self, id: XmlNodeId) -> XmlNode<'_> {
        XmlNode { document: self, id }
    }

    pub fn children(&self, id: XmlNodeId, view: View) -> &[XmlNodeId] {
        match &self.entries[id] {
            StoredElement { included: Some(children), .. } if view == View::Included => children,
            entry => &entry.written,
        }
    }

    pub fn parent(&self, id: XmlNodeId) -> Option<XmlNodeId> {
        self.entries[id].parent
    }

    pub fn add_file(&mut self, text: &Text, root: Element, folder: Folder) -> Result<()> {
        self.files.push(File { name: text.name.clone(), folder, top: self.entries.len() });
        self.add(text, Element { children: vec![root], ..Element::default() }, None).map(drop)
    }

    fn add(
        &mut self,
        source: &Text,
        element: Element,
        parent: Option<XmlNodeId>,
    ) -> Result<XmlNodeId> {
        let copied: usize = element.attributes.iter().map(|a| 256 + a.value.len()).sum();
        // Long texts are shared, and not copied.
        let texts = (element.text.len() + element.tail.len()).min(1 << 17);
        limits::grow(&mut self.entries, 1)?;
        limits::expect_room(256 + copied + texts + 16 * element.children.len())?;
        let bytes = |text: Cow<str>| match text {
            _ if text.trim_ascii_start().is_empty() => Bytes::new(),
            Cow::Borrowed(text) => source.share(text),
            Cow::Owned(text) => text.into(),
        };
        let attributes = element.attributes.iter().filter(|a| !a.declares_namespace());
        let id = self.entries.len();
        self.entries.push(StoredElement {
            tag: element.local_name().into(),
            attributes: attributes.map(|a| (a.local_name().into(), a.value.to_string())).collect(),
            text: bytes(element.text),
            tail: bytes(element.tail),
            file: self.files.len() - 1,
            line: element.line,
            text_place: Some((source.name.clone(), element.text_line)),
            parent,
            ..StoredElement::default()
        });
        let children = element.children.into_iter();
        self.entries[id].written =
            children.map(|child| self.add(source, child, Some(id))).collect::<Result<_>>()?;
        Ok(id)
    }
}

/// An element, with its includes carried out.
#[derive(Clone, Copy)]
pub(super) struct XmlNode<'d> {
    pub document: &'d Document,
    pub id: XmlNodeId,
}

impl<'d> XmlNode<'d> {
    fn entry(self) -> &'d StoredElement {
        &self.document.entries[self.id]
    }

    pub fn tag(self) -> &'d str {
        &self.entry().tag
    }

    pub fn is(self, tag: &str) -> bool {
        self.tag() == tag
    }

    pub fn attributes(self) -> &'d [(String, String)] {
        &self.entry().attributes
    }

    /// An attribute as it is written.
    pub fn exact(self, name: &str) -> Option<&'d str> {
        self.attributes().iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The first of these attributes that is not blank, trimmed.
    pub fn get(self, names: &[&str]) -> Option<&'d str> {
        names.iter().filter_map(|name| self.exact(name)).map(str::trim).find(|v| !v.is_empty())
    }

    /// As `get`, in lower case.
    pub fn keyword(self, names: &[&str]) -> Option<String> {
        self.get(names).map(str::to_ascii_lowercase)
    }

    pub fn name(self) -> &'d str {
        self.exact("Name").unwrap_or_default()
    }

    pub fn text(self) -> &'d str {
        // SAFETY: the bytes are whole strings, or such strings with line ends between them.
        unsafe { std::str::from_utf8_unchecked(&self.entry().text) }
    }

    /// The file and line at which the text begins. The line is 0 if it has several sources.
    pub fn text_place(self) -> (&'d str, u64) {
        self.entry().text_place.as_ref().map_or((self.file(), 0), |(file, line)| (file, *line))
    }

    pub fn children(self) -> impl Iterator<Item = XmlNode<'d>> + Clone {
        self.document
            .children(self.id, View::Included)
            .iter()
            .map(move |&id| XmlNode { id, ..self })
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.is(tag))
    }

    pub fn file(self) -> &'d Arc<str> {
        &self.document.files[self.entry().file].name
    }

    pub fn folder(self) -> &'d Folder {
        &self.document.files[self.entry().file].folder
    }

    pub fn line(self) -> u64 {
        self.entry().line
    }

    /// The XPath in the element's `Reference`.
    pub fn reference(self) -> Option<&'d str> {
        let reference = self.get(&["Reference"])?;
        Some(if reference.eq_ignore_ascii_case("XML") { self.text().trim() } else { reference })
    }

    /// The node above the root element of this element's file.
    pub fn top(self) -> XmlNodeId {
        self.document.files[self.entry().file].top
    }
}
