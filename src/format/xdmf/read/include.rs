//! Makes a `Document` of a parsed file, by carrying out its XIncludes.
//!
//! An include may name another file, elements that a pointer picks, or text. Each is replaced
//! here, within the limits on depth and repetition, so that the rest of the reader sees none.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::Bytes;

use super::document::{Document, TOP, View, XmlNodeId};
use super::xpath;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::format::xml::{self, Element};
use crate::io::folder::Folder;
use crate::io::text::Text;
use crate::limits::{self, Limit};

/// How deep elements and includes are nested.
#[derive(Clone, Copy, Default)]
struct Depth {
    elements: usize,
    includes: usize,
}

impl Document {
    pub fn new(text: &Text, root: Element, folder: &Folder) -> Result<Self> {
        let mut document = Self::default();
        document.add_file(text, root, folder.clone())?;
        document.expand(TOP, Depth::default())?;
        Ok(document)
    }

    /// Carries out the includes in an element and below it.
    fn expand(&mut self, id: XmlNodeId, mut depth: Depth) -> Result<()> {
        if self.entries[id].included.is_some() {
            return Ok(());
        }
        depth.elements += 1;
        Limit::Nesting.check(depth.elements - 1, "the nesting of included elements")?;
        if std::mem::replace(&mut self.entries[id].is_being_expanded, true) {
            bail!(Cycle, "the includes form a loop: <{}> would hold itself", self.entries[id].tag);
        }
        let count = self.entries[id].written.len();
        let mut children = limits::reserve(count)?;
        let mut texts = vec![(self.entries[id].text.clone(), self.entries[id].text_place.clone())];
        limits::expect_room(64 + 8 * count)?;
        for child in self.entries[id].written.clone() {
            if !self.node(child).is("include") {
                self.expand(child, depth)?;
                limits::push(&mut children, child)?;
            } else if self.node(child).get(&["parse"]) == Some("text") {
                let text = self.include_text(child, self.is_plain_array(id));
                let (text, name) = text.map_err(|error| self.blame(child, error))?;
                limits::push(&mut texts, (text, Some((name, 1))))?;
            } else {
                let targets = self.include(child, depth);
                limits::extend(&mut children, targets.map_err(|error| self.blame(child, error))?)?;
            }
            limits::push(&mut texts, (self.entries[child].tail.clone(), None))?;
        }
        texts.retain(|(text, _)| !text.is_empty());
        if texts.len() > 1 {
            limits::expect_room(texts.iter().map(|(text, _)| 32 + text.len()).sum())?;
        }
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

    fn blame(&self, include: XmlNodeId, error: Error) -> Error {
        let node = self.node(include);
        let target = ["href", "xpointer"].map(|name| node.get(&[name])).into_iter().flatten();
        let what = format!("cannot include {:?}", target.collect::<Vec<_>>().join("#"));
        match error.diagnostic().line() {
            Some(_) => error,
            None => error.cause_of(what).at(node.file().clone(), node.line()),
        }
    }

    fn locate(&mut self, include: XmlNodeId, href: &str) -> Result<PathBuf> {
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

    /// Whether an element is an array of a grid that holds nothing but one include. However often
    /// a text is included in that way, it is parsed and stored once.
    fn is_plain_array(&self, id: XmlNodeId) -> bool {
        let (node, entry) = (self.node(id), &self.entries[id]);
        let mut owners = std::iter::successors(self.parent(id), |&id| self.parent(id))
            .map(|id| self.node(id).tag());
        node.is("DataItem")
            && node.get(&["ItemType", "Type", "Reference"]).is_none()
            && node.keyword(&["Format"]).is_none_or(|format| format == "xml")
            && entry.text.is_empty()
            && matches!(entry.written[..], [only] if self.entries[only].tail.is_empty())
            && matches!(owners.next(), Some("Topology" | "Geometry" | "Attribute" | "Set"))
            && owners.all(|tag| tag != "Information")
    }

    /// The text, and the name of its file.
    fn include_text(&mut self, include: XmlNodeId, is_shared: bool) -> Result<(Bytes, Arc<str>)> {
        let Some(href) = self.node(include).get(&["href"]).map(String::from) else {
            bail!(Read, "an include of text needs an href");
        };
        let path = self.locate(include, &href)?;
        if let Some((text, name)) = self.texts.get(&path).cloned() {
            // Any other use is parsed anew, into a number for about this many bytes.
            self.repeat(if is_shared { 1 } else { text.len() / 16 })?;
            return Ok((text, name));
        }
        let text = self.read(&path)?;
        limits::expect_room(text.as_str().len().min(1 << 16))?;
        Ok(self.texts.entry(path).or_insert((text.share(text.as_str()), text.name)).clone())
    }

    /// The elements that stand in the place of an include.
    fn include(&mut self, include: XmlNodeId, mut depth: Depth) -> Result<Vec<XmlNodeId>> {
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
                limits::extend(&mut nodes, self.include(target, depth)?)?;
            } else {
                self.expand(target, depth)?;
                limits::push(&mut nodes, target)?;
            }
        }
        self.entries[include].is_being_expanded = false;
        Ok(nodes)
    }

    fn targets(&mut self, include: XmlNodeId, depth: Depth) -> Result<Vec<XmlNodeId>> {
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
        if file == own {
            found = self.point(top, View::AsWritten, &key.1)?;
        }
        if found.is_empty() {
            found = self.point(top, View::Included, &key.1)?;
        }
        if found.is_empty() {
            bail!(Read, "the pointer finds no element");
        }
        self.pointers.insert(key, found.clone());
        Ok(found)
    }

    fn open(&mut self, include: XmlNodeId, href: &str, depth: Depth) -> Result<usize> {
        let path = self.locate(include, href)?;
        if let Some(&file) = self.by_path.get(&path) {
            return Ok(file);
        }
        let text = self.read(&path)?;
        let (file, top) = (self.files.len(), self.entries.len());
        self.add_file(&text, xml::parse(&text)?, self.node(include).folder().of_included(&path))?;
        self.by_path.insert(path, file);
        self.expand(top, depth)?;
        Ok(file)
    }

    fn point(&self, top: XmlNodeId, view: View, pointer: &str) -> Result<Vec<XmlNodeId>> {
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
