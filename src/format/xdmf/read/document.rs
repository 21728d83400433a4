//! The elements of a document and of the files that it includes.
//!
//! An included element is not copied: it becomes the child of several parents.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;
use rustc_hash::FxHashMap;

use super::xpath;
use crate::error::{Diagnostic, Error, ErrorKind, Result, bail, error};
use crate::format::xml::{self, Element};
use crate::io::folder::Folder;
use crate::io::text::Text;
use crate::limits::Limit;

pub(super) type NodeId = usize;

/// The node above the main file's root element.
pub(super) const TOP: NodeId = 0;

/// Which children an element is seen to have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum View {
    AsWritten,
    /// With each include replaced by what it names, as far as that has been done.
    Included,
}

struct File {
    name: Arc<str>,
    folder: Folder,
    top: NodeId,
}

#[derive(Default)]
struct Entry {
    tag: String,
    attributes: Vec<(String, String)>,
    /// Like `tail`, always valid UTF-8.
    text: Bytes,
    tail: Bytes,
    file: usize,
    line: u64,
    /// The file and the line at which `text` begins.
    text_place: Option<(Arc<str>, u64)>,
    parent: Option<NodeId>,
    written: Vec<NodeId>,
    included: Option<Vec<NodeId>>,
    is_being_expanded: bool,
}

#[derive(Default)]
pub(super) struct Document {
    entries: Vec<Entry>,
    files: Vec<File>,
    by_path: FxHashMap<PathBuf, usize>,
    pointers: FxHashMap<(usize, String), Vec<NodeId>>,
    texts: FxHashMap<PathBuf, Text>,
    /// The nodes and bytes that includes have repeated.
    repeated: usize,
    pub warnings: Vec<Diagnostic>,
    pub inputs: Vec<PathBuf>,
}

/// How deep elements and includes are nested.
#[derive(Clone, Copy, Default)]
struct Depth {
    elements: usize,
    includes: usize,
}

impl Document {
    pub fn new(text: &Text, root: Element, folder: &Folder) -> Result<Self> {
        let mut document = Self::default();
        document.add_file(text, root, folder.clone());
        document.expand(TOP, Depth::default())?;
        Ok(document)
    }

    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { document: self, id }
    }

    pub fn children(&self, id: NodeId, view: View) -> &[NodeId] {
        match &self.entries[id] {
            Entry { included: Some(children), .. } if view == View::Included => children,
            entry => &entry.written,
        }
    }

    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        self.entries[id].parent
    }

    fn add_file(&mut self, text: &Text, root: Element, folder: Folder) {
        self.files.push(File { name: text.name.clone(), folder, top: self.entries.len() });
        self.add(text, Element { children: vec![root], ..Element::default() }, None);
    }

    fn add(&mut self, source: &Text, element: Element, parent: Option<NodeId>) -> NodeId {
        let bytes = |text: Cow<str>| match text {
            _ if text.trim_ascii_start().is_empty() => Bytes::new(),
            Cow::Borrowed(text) => source.share(text),
            Cow::Owned(text) => text.into(),
        };
        let attributes = element.attributes.iter().filter(|a| !a.declares_namespace());
        let id = self.entries.len();
        self.entries.push(Entry {
            tag: element.local_name().into(),
            attributes: attributes.map(|a| (a.local_name().into(), a.value.to_string())).collect(),
            text: bytes(element.text),
            tail: bytes(element.tail),
            file: self.files.len() - 1,
            line: element.line,
            text_place: Some((source.name.clone(), element.text_line)),
            parent,
            ..Entry::default()
        });
        let children = element.children.into_iter();
        self.entries[id].written =
            children.map(|child| self.add(source, child, Some(id))).collect();
        id
    }

    /// Carries out the includes in an element and below it.
    fn expand(&mut self, id: NodeId, mut depth: Depth) -> Result<()> {
        if self.entries[id].included.is_some() {
            return Ok(());
        }
        depth.elements += 1;
        Limit::Nesting.check(depth.elements - 1, "the nesting of included elements")?;
        if std::mem::replace(&mut self.entries[id].is_being_expanded, true) {
            bail!(Cycle, "the includes form a loop: <{}> would hold itself", self.entries[id].tag);
        }
        let mut children = Vec::new();
        let mut texts = vec![(self.entries[id].text.clone(), self.entries[id].text_place.clone())];
        for child in self.entries[id].written.clone() {
            if !self.node(child).is("include") {
                self.expand(child, depth)?;
                children.push(child);
            } else if self.node(child).get(&["parse"]) == Some("text") {
                let text = self.include_text(child).map_err(|error| self.blame(child, error))?;
                texts.push((text.share(text.as_str()), Some((text.name, 1))));
            } else {
                let targets = self.include(child, depth);
                children.extend(targets.map_err(|error| self.blame(child, error))?);
            }
            texts.push((self.entries[child].tail.clone(), None));
        }
        texts.retain(|(text, _)| !text.is_empty());
        let entry = &mut self.entries[id];
        (entry.text, entry.text_place) = match texts.len() {
            0 | 1 => texts.pop().unwrap_or_default(),
            _ => (
                texts.iter().map(|(text, _)| &text[..]).collect::<Vec<_>>().join(&b'\n').into(),
                None,
            ),
        };
        entry.included = Some(children);
        Ok(())
    }

    fn blame(&self, include: NodeId, error: Error) -> Error {
        let node = self.node(include);
        let target = ["href", "xpointer"].map(|name| node.get(&[name])).into_iter().flatten();
        let what = format!("cannot include {:?}", target.collect::<Vec<_>>().join("#"));
        match error.diagnostic().line() {
            Some(_) => error,
            None => error.cause_of(what).at(node.file().clone(), node.line()),
        }
    }

    fn locate(&mut self, include: NodeId, href: &str) -> Result<PathBuf> {
        let path = self.node(include).folder().resolve(href)?;
        Ok(path.canonicalize().unwrap_or(path))
    }

    fn read(&mut self, path: &Path) -> Result<Text> {
        let text = Text::read(path)?;
        self.warnings.extend(text.warning.clone());
        self.inputs.push(path.into());
        Ok(text)
    }

    fn repeat(&mut self, amount: usize) -> Result<()> {
        self.repeated += amount;
        Limit::Expansion.check(self.repeated, "what the includes repeat")
    }

    fn include_text(&mut self, include: NodeId) -> Result<Text> {
        let Some(href) = self.node(include).get(&["href"]).map(String::from) else {
            bail!(Read, "an include of text needs an href");
        };
        let path = self.locate(include, &href)?;
        if let Some(text) = self.texts.get(&path).cloned() {
            // Each use is parsed anew, into a number for about this many bytes.
            self.repeat(text.as_str().len() / 16)?;
            return Ok(text);
        }
        let text = self.read(&path)?;
        self.texts.insert(path, text.clone());
        Ok(text)
    }

    /// The elements that stand in the place of an include.
    fn include(&mut self, include: NodeId, mut depth: Depth) -> Result<Vec<NodeId>> {
        depth.includes += 1;
        Limit::IncludeDepth.check(depth.includes, "the nesting of includes")?;
        if std::mem::replace(&mut self.entries[include].is_being_expanded, true) {
            bail!(Cycle, "the includes form a loop");
        }
        let fallback = self.node(include).child("fallback").map(|node| node.id);
        let targets = match (self.targets(include, depth), fallback) {
            (Err(error), Some(fallback)) if error.kind() == ErrorKind::Read => {
                self.warnings.push(self.blame(include, error.context("using the fallback")).into());
                self.entries[fallback].written.clone()
            }
            (targets, _) => targets?,
        };
        let mut nodes = Vec::new();
        for target in targets {
            self.repeat(1)?;
            if self.node(target).is("include") {
                nodes.extend(self.include(target, depth)?);
            } else {
                self.expand(target, depth)?;
                nodes.push(target);
            }
        }
        self.entries[include].is_being_expanded = false;
        Ok(nodes)
    }

    fn targets(&mut self, include: NodeId, depth: Depth) -> Result<Vec<NodeId>> {
        let node = self.node(include);
        let [href, pointer] = ["href", "xpointer"].map(|name| node.get(&[name]).map(String::from));
        // The draft of 2001 put the pointer into the href.
        let (href, pointer) = match href.as_deref().and_then(|href| href.split_once("#xpointer(")) {
            Some((file, rest)) => (Some(file.to_owned()), Some(format!("xpointer({rest}"))),
            None => (href, pointer),
        };
        let own = self.entries[include].file;
        let file = match href.filter(|href| !href.is_empty()) {
            Some(href) => self.open(include, &href, depth)?,
            None => own,
        };
        let top = self.files[file].top;
        let Some(pointer) = pointer else { return Ok(self.entries[top].written.clone()) };
        let key = (file, pointer);
        if let Some(found) = self.pointers.get(&key) {
            return Ok(found.clone());
        }
        let mut found = Vec::new();
        for view in [View::AsWritten, View::Included].into_iter().skip(usize::from(file != own)) {
            if found.is_empty() {
                found = self.point(top, view, &key.1)?;
            }
        }
        if found.is_empty() {
            bail!(Read, "the pointer finds no element");
        }
        self.pointers.insert(key, found.clone());
        Ok(found)
    }

    fn open(&mut self, include: NodeId, href: &str, depth: Depth) -> Result<usize> {
        let path = self.locate(include, href)?;
        if let Some(&file) = self.by_path.get(&path) {
            return Ok(file);
        }
        let text = self.read(&path)?;
        let (file, top) = (self.files.len(), self.entries.len());
        self.add_file(&text, xml::parse(&text)?, self.node(include).folder().of_included(&path));
        self.by_path.insert(path, file);
        self.expand(top, depth)?;
        Ok(file)
    }

    fn point(&self, top: NodeId, view: View, pointer: &str) -> Result<Vec<NodeId>> {
        let inside = |scheme| pointer.strip_prefix(scheme)?.strip_suffix(')');
        let path = match (inside("xpointer("), inside("element(")) {
            (Some(path), _) => path.to_owned(),
            (_, Some(steps)) if steps.starts_with('/') => {
                steps.split('/').skip(1).map(|position| format!("/*[{position}]")).collect()
            }
            _ if pointer.starts_with('/') => pointer.to_owned(),
            _ => bail!(Read, "expected xpointer(PATH) or element(/1/...) as the pointer"),
        };
        xpath::select(self, view, top, top, &path)
    }
}

/// An element, with its includes carried out.
#[derive(Clone, Copy)]
pub(super) struct Node<'d> {
    document: &'d Document,
    pub id: NodeId,
}

impl<'d> Node<'d> {
    fn entry(self) -> &'d Entry {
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

    pub fn children(self) -> impl Iterator<Item = Node<'d>> + Clone {
        self.document.children(self.id, View::Included).iter().map(move |&id| Node { id, ..self })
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
    pub fn top(self) -> NodeId {
        self.document.files[self.entry().file].top
    }

    /// The first element that `path` finds. An included file's paths may start at its own root.
    pub fn find(self, path: &str) -> Result<Self> {
        for top in [self.top(), TOP] {
            let found = xpath::select(self.document, View::Included, top, self.id, path)?;
            if let Some(&id) = found.first() {
                return Ok(Self { id, ..self });
            }
        }
        Err(error!(Read, "the reference {path:?} finds no element"))
    }
}
