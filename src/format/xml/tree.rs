//! The tree that the parser gives. It borrows from the document's text wherever it can.
//!
//! Each element has its attributes, children, text and line. Names are looked up under any prefix,
//! since real documents differ in their namespaces.

use std::borrow::Cow;

/// The part of a qualified name after its prefix.
fn local(name: &str) -> &str {
    name.bytes().rposition(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct XmlAttribute<'a> {
    /// As written, with any prefix. Namespace declarations are attributes too.
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
}

impl XmlAttribute<'_> {
    pub fn local_name(&self) -> &str {
        local(&self.name)
    }

    pub fn declares_namespace(&self) -> bool {
        self.name == "xmlns" || self.name.starts_with("xmlns:")
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Element<'a> {
    /// As written, with any prefix.
    pub name: Cow<'a, str>,
    pub attributes: Vec<XmlAttribute<'a>>,
    pub children: Vec<Element<'a>>,
    /// The character data before the first child, with references resolved and comments removed.
    pub text: Cow<'a, str>,
    /// The character data between this element's end and whatever follows it in its parent.
    pub tail: Cow<'a, str>,
    /// The line on which the start tag begins.
    pub line: u64,
    /// The line on which `text` begins.
    pub text_line: u64,
    /// Where the element stands in the document's text, in bytes. Empty within an entity.
    pub span: std::ops::Range<usize>,
}

impl<'a> Element<'a> {
    pub fn local_name(&self) -> &str {
        local(&self.name)
    }

    /// The value of the attribute with this name, under any prefix.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found =
            self.attributes.iter().find(|a| a.local_name() == name && !a.declares_namespace());
        found.map(|attribute| attribute.value.as_ref())
    }

    /// The children with this name, under any prefix.
    pub fn children_named<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Element<'a>> {
        self.children.iter().filter(move |child| child.local_name() == name)
    }

    /// The first child with this name, under any prefix.
    pub fn child(&self, name: &str) -> Option<&Element<'a>> {
        self.children.iter().find(|child| child.local_name() == name)
    }

    /// A copy that no longer borrows from the text.
    pub fn into_owned(self) -> Element<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        let attribute =
            |a: XmlAttribute<'_>| XmlAttribute { name: own(a.name), value: own(a.value) };
        Element {
            name: own(self.name),
            attributes: self.attributes.into_iter().map(attribute).collect(),
            children: self.children.into_iter().map(Element::into_owned).collect(),
            text: own(self.text),
            tail: own(self.tail),
            line: self.line,
            text_line: self.text_line,
            span: self.span,
        }
    }
}
