//! Finds the primitives in a document, follows their references, and notes every fault.
//!
//! A parsed tree comes in, and its sound primitives go out with a list of faults and warnings.
//! Reading goes on after a fault, so that one run of `check` reports them all.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{mathml, tags};
use crate::error::{Error, Result, bail, error};
use crate::format::xml::Element;
use crate::limits::Limit;
use crate::math::Diagnostics;
use crate::math::expr::{MathExpr, SourceLine};
use crate::math::primitive::{ItemKind, ItemLayout, Primitive, PrimitiveData, PrimitiveRef};

pub(super) type Xml<'a> = &'a Element<'a>;
type ElementAddress<'a> = *const Element<'a>;

/// What a document holds.
#[derive(Default)]
pub(super) struct MpfoContents {
    /// The sound primitives that stand in no other, in document order.
    pub outermost: Vec<PrimitiveRef>,
    /// Every primitive that has an `Id`, or the first reason why it cannot be used.
    pub by_id: IndexMap<String, Result<PrimitiveRef>>,
    pub findings: Diagnostics,
}

/// The elements of one sort that have been read, each with the length of the longest path down
/// from it. Reading is bounded by that length, and so is every later walk.
pub(super) struct ReadElements<'a, T> {
    /// `None` marks an element that is being read.
    done: FxHashMap<ElementAddress<'a>, Option<Result<(T, usize)>>>,
    /// The longest path so far below each element that is being read.
    open: Vec<usize>,
}

impl<'a, T: Clone> ReadElements<'a, T> {
    fn new() -> Self {
        Self { done: FxHashMap::default(), open: Vec::new() }
    }

    /// The result for an element that has been met before. Otherwise `finish` must follow.
    pub fn begin(&mut self, element: Xml<'a>) -> Result<Option<T>> {
        match self.done.get(&std::ptr::from_ref(element)).cloned() {
            Some(Some(result)) => self.pass_up(result).map(Some),
            Some(None) => bail!(
                Cycle,
                "a loop of references leads back to the <{}> of line {}",
                element.name,
                element.line
            ),
            None => {
                Limit::Nesting.check(self.open.len() + 1, NESTING)?;
                self.done.insert(element, None);
                self.open.push(0);
                Ok(None)
            }
        }
    }

    pub fn finish(&mut self, element: Xml<'a>, place: &SourceLine, result: Result<T>) -> Result<T> {
        let height = self.open.pop().unwrap_or_default() + 1;
        let result = result
            .and_then(|value| Limit::Nesting.check(height, NESTING).map(|()| (value, height)));
        let result = result.map_err(|error| place.mark(error));
        self.done.insert(element, Some(result.clone()));
        self.pass_up(result)
    }

    fn pass_up(&mut self, result: Result<(T, usize)>) -> Result<T> {
        let (value, height) = result?;
        if let Some(parent) = self.open.last_mut() {
            *parent = height.max(*parent);
        }
        Ok(value)
    }
}

const NESTING: &str = "the nesting of elements, references and shares";

pub(super) struct MpfoReader<'a> {
    file: Arc<str>,
    /// The nearest `Id`, and the `math` element, around each element.
    surroundings: FxHashMap<ElementAddress<'a>, (Option<Arc<str>>, ElementAddress<'a>)>,
    ids: FxHashMap<&'a str, Vec<Xml<'a>>>,
    /// MathML's `id`s, by the `math` that they are in. All are also listed under null.
    math_ids: FxHashMap<(ElementAddress<'a>, &'a str), Vec<Xml<'a>>>,
    primitives: ReadElements<'a, PrimitiveRef>,
    pub expressions: ReadElements<'a, Arc<MathExpr>>,
    pub contents: MpfoContents,
}

pub(super) fn read<'a>(root: Xml<'a>, file: Arc<str>) -> MpfoContents {
    let mut reader = MpfoReader {
        file,
        surroundings: FxHashMap::default(),
        ids: FxHashMap::default(),
        math_ids: FxHashMap::default(),
        primitives: ReadElements::new(),
        expressions: ReadElements::new(),
        contents: MpfoContents::default(),
    };
    reader.index(root, None, std::ptr::null());
    reader.visit(root, false);
    reader.contents.findings.faults.sort_by_key(|fault| fault.diagnostic().line());
    reader.contents.findings.warnings.sort_by_key(|warning| warning.line());
    reader.contents
}

/// The name of an element, or of what it refers to.
pub(super) fn target_name<'a>(element: Xml<'a>) -> &'a str {
    element.local_name().strip_suffix("Ref").unwrap_or(element.local_name())
}

/// The children of an element, which are taken one by one in any order.
pub(super) struct Children<'a> {
    parent: Xml<'a>,
    left: Vec<Xml<'a>>,
}

impl<'a> Children<'a> {
    pub fn optional(&mut self, wanted: impl Fn(&str) -> bool) -> Option<Xml<'a>> {
        let at = self.left.iter().position(|child| wanted(target_name(child)))?;
        Some(self.left.remove(at))
    }

    pub fn required(&mut self, what: &str, wanted: impl Fn(&str) -> bool) -> Result<Xml<'a>> {
        self.optional(wanted).ok_or_else(|| {
            let found = self.left.first().map(|child| format!(", and holds <{}>", child.name));
            error!(Read, "<{}> needs {what}{}", self.parent.name, found.unwrap_or_default())
        })
    }

    pub fn named(&mut self, name: &str) -> Result<Xml<'a>> {
        self.required(&format!("a <{name}>"), |found| found == name)
    }
}

/// Accepts the names of primitives of these items, whose ranks are among those given.
pub(super) fn of(items: &[ItemKind], ranks: &[usize]) -> impl Fn(&str) -> bool {
    move |name| {
        tags::parse(name)
            .is_some_and(|(item, layout)| items.contains(&item) && ranks.contains(&layout.rank()))
    }
}

pub(super) fn attribute<'a>(element: Xml<'a>, name: &str) -> Result<&'a str> {
    element
        .attribute(name)
        .ok_or_else(|| error!(Read, "<{}> needs the attribute {name}", element.name))
}

/// The text of an element that may hold nothing else.
pub(super) fn text<'a>(element: Xml<'a>) -> Result<&'a str> {
    match element.children.first() {
        Some(child) => {
            bail!(Read, "<{}> can hold only text, and holds <{}>", element.name, child.name)
        }
        None => Ok(&element.text),
    }
}

/// The children of an element that may hold nothing else.
pub(super) fn elements<'a>(element: Xml<'a>) -> Result<&'a [Element<'a>]> {
    let texts = element.children.iter().map(|child| &child.tail).chain([&element.text]);
    match texts.map(|text| text.trim()).find(|text| !text.is_empty()) {
        Some(text) => bail!(Read, "<{}> cannot hold the text \"{text:.40}\"", element.name),
        None => Ok(&element.children),
    }
}

impl<'a> MpfoReader<'a> {
    fn index(
        &mut self,
        element: Xml<'a>,
        mut owner: Option<Arc<str>>,
        mut math: ElementAddress<'a>,
    ) {
        if let Some(id) = element.attribute("Id").map(str::trim) {
            owner = Some(id.into());
            self.ids.entry(id).or_default().push(element);
        }
        if element.local_name() == "math" {
            math = element;
        }
        if let Some(id) = element.attribute("id")
            && !math.is_null()
        {
            for scope in [math, std::ptr::null()] {
                self.math_ids.entry((scope, id.trim())).or_default().push(element);
            }
        }
        element.children.iter().for_each(|child| self.index(child, owner.clone(), math));
        self.surroundings.insert(element, (owner, math));
    }

    /// Reads every primitive from the inside out, so that no fault hides another beside it.
    fn visit(&mut self, element: Xml<'a>, inside: bool) {
        let name = element.local_name();
        let primitive = tags::parse(target_name(element)).is_some();
        if name != "math" {
            element.children.iter().for_each(|child| self.visit(child, inside || primitive));
        }
        let id = element.attribute("Id").map(str::trim);
        let unique = id.map_or(Ok(element), |id| self.by_id(id));
        if let Err(error) = &unique {
            self.fault(element, error.clone());
        }
        if primitive {
            let result = self.primitive(element);
            match &result {
                Ok(_) if name.ends_with("Ref") => {}
                Ok(primitive) => {
                    primitive.check_mathematics(&mut self.contents.findings);
                    self.contents.outermost.extend((!inside).then(|| primitive.clone()));
                }
                Err(error) => self.fault(element, error.clone()),
            }
            if let Some(id) = id {
                let result = unique.and(result).map_err(|error| self.place(element).mark(error));
                self.contents.by_id.insert(id.into(), result);
            }
        }
    }

    pub fn place(&self, element: Xml<'a>) -> SourceLine {
        let owner = self.surroundings[&std::ptr::from_ref(element)].0.clone();
        SourceLine { file: self.file.clone(), line: element.line, owner }
    }

    pub fn fault(&mut self, element: Xml<'a>, error: Error) {
        self.contents.findings.fault(self.place(element).mark(error));
    }

    pub fn warn(&mut self, element: Xml<'a>, message: impl Into<String>) {
        self.contents.findings.warnings.insert(self.place(element).warning(message));
    }

    fn by_id(&self, id: &str) -> Result<Xml<'a>> {
        match self.ids.get(id).map(Vec::as_slice) {
            Some([only]) => Ok(only),
            Some([first, second, ..]) => {
                let error = error!(NameCollision, "duplicate Id: line {} has it too", first.line);
                Err(self.place(second).mark(error))
            }
            _ => bail!(UnknownObject, "no element has the Id \"{id}\""),
        }
    }

    /// The target of a `share`: in its own `math` if it is there, or else anywhere in the document.
    pub fn shared(&self, share: Xml<'a>, id: &'a str) -> Result<Xml<'a>> {
        let scopes = [self.surroundings[&std::ptr::from_ref(share)].1, std::ptr::null()];
        match scopes.iter().find_map(|&scope| self.math_ids.get(&(scope, id))).map(Vec::as_slice) {
            Some([only]) => Ok(only),
            Some([a, b, ..]) => {
                bail!(Read, "lines {} and {} both have the id \"{id}\"", a.line, b.line)
            }
            _ => bail!(UnknownObject, "no expression has the id \"{id}\""),
        }
    }

    /// The element itself, or the one that it refers to.
    pub fn follow(&self, element: Xml<'a>) -> Result<Xml<'a>> {
        let Some(kind) = element.local_name().strip_suffix("Ref") else { return Ok(element) };
        let target = attribute(element, "Ref").and_then(|id| {
            let target = self.by_id(id.trim())?;
            if target.local_name() != kind {
                bail!(
                    InvalidObject,
                    "<{kind}Ref> refers to \"{id}\", which is a <{}>",
                    target.local_name()
                );
            }
            if !elements(element)?.is_empty() {
                bail!(Read, "<{kind}Ref> must be empty");
            }
            Ok(target)
        });
        target.map_err(|error| self.place(element).mark(error))
    }

    /// Has `read` take the children of an element, and refuses any that it leaves.
    pub fn inside<T>(
        &mut self,
        element: Xml<'a>,
        read: impl FnOnce(&mut Self, Xml<'a>, &mut Children<'a>) -> Result<T>,
    ) -> Result<T> {
        let parent = self.follow(element)?;
        let result = elements(parent).and_then(|left| {
            let mut children = Children { parent, left: left.iter().collect() };
            let value = read(self, parent, &mut children)?;
            match children.left.first() {
                Some(&child) => Err(self.surplus(parent, child)),
                None => Ok(value),
            }
        });
        result.map_err(|error| self.place(parent).mark(error))
    }

    fn surplus(&self, parent: Xml<'a>, child: Xml<'a>) -> Error {
        self.place(child)
            .mark(error!(Read, "this <{}> does not belong in <{}>", child.name, parent.name))
    }

    /// Reads every child, of which there must be at least one. All their faults are noted.
    pub fn list<T>(
        &mut self,
        element: Xml<'a>,
        wanted: impl Fn(&str) -> bool,
        mut read: impl FnMut(&mut Self, Xml<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let parent = self.follow(element)?;
        let place = self.place(parent);
        let (mut items, mut failure) = (Vec::new(), None);
        for child in elements(parent).map_err(|error| place.mark(error))? {
            let item = if wanted(target_name(child)) {
                read(self, child)
            } else {
                Err(self.surplus(parent, child))
            };
            match item.map_err(|error| self.place(child).mark(error)) {
                Ok(item) => items.push(item),
                Err(error) => {
                    self.fault(child, error.clone());
                    failure.get_or_insert(error);
                }
            }
        }
        match failure {
            Some(error) => Err(error),
            None if items.is_empty() => {
                Err(place.mark(error!(Read, "<{}> cannot be empty", parent.name)))
            }
            None => Ok(items),
        }
    }

    /// The one primitive that a wrapper such as `LowerBound` holds.
    pub fn only(
        &mut self,
        wrapper: Xml<'a>,
        what: &str,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<PrimitiveRef> {
        self.inside(wrapper, |reader, _, children| {
            reader.primitive(children.required(what, wanted)?)
        })
    }

    pub fn primitive(&mut self, given: Xml<'a>) -> Result<PrimitiveRef> {
        let element = self.follow(given)?;
        if let Some(done) = self.primitives.begin(element).map_err(|e| self.place(given).mark(e))? {
            return Ok(done);
        }
        let result = match tags::parse(element.local_name()) {
            Some((item, layout)) => self
                .data(element, item, layout)
                .and_then(|data| self.assemble(element, item, layout, data)),
            None => Err(error!(Internal, "<{}> is no primitive", element.name)),
        };
        self.primitives.finish(element, &self.place(element), result)
    }

    fn assemble(
        &mut self,
        element: Xml<'a>,
        item: ItemKind,
        layout: ItemLayout,
        data: PrimitiveData,
    ) -> Result<PrimitiveRef> {
        let get = |name| element.attribute(name).map(String::from);
        let (id, label, description) =
            (get("Id").map(|id| id.trim().into()), get("Label"), get("Description"));
        let primitive =
            Primitive { item, layout, id, label, description, place: self.place(element), data };
        let faults = primitive.faults();
        faults.iter().for_each(|fault| self.fault(element, fault.clone()));
        faults.into_iter().next().map_or_else(|| Ok(Arc::new(primitive)), Err)
    }

    fn data(
        &mut self,
        element: Xml<'a>,
        item: ItemKind,
        layout: ItemLayout,
    ) -> Result<PrimitiveData> {
        use ItemKind::*;
        match (item, layout) {
            (_, ItemLayout::SparseVector | ItemLayout::SparseMatrix) => {
                self.sparse(element, item, layout)
            }
            (TolerancedNumber | Quantity | TolerancedQuantity, _) => {
                self.measure(element, item, layout.rank())
            }
            (_, ItemLayout::Vector | ItemLayout::Matrix) => self.dense(element, item, layout),
            (String | Number | Unit, _) => self.simple(element, item),
            (Tolerance | NumberInterval, _) => self.ends(element, item, Number),
            (TolerancedNumberInterval, _) => self.ends(element, item, TolerancedNumber),
            (QuantityInterval, _) => self.ends(element, item, Quantity),
            (TolerancedQuantityInterval, _) => self.ends(element, item, TolerancedQuantity),
            (FormulaTemplate | SymbolicFunctionTemplate, _) => self.template(element, item),
            (Formula | SymbolicFunction, _) => self.instance(element, item),
            (TableFunction, _) => self.table(element),
            (TransformedFunction, _) => self.transformed(element),
        }
    }

    fn simple(&mut self, element: Xml<'a>, item: ItemKind) -> Result<PrimitiveData> {
        match element.local_name() {
            "String" => return Ok(PrimitiveData::String(text(element)?.into())),
            "SNumber" => return Ok(PrimitiveData::Decimal(mathml::decimal(text(element)?)?)),
            _ => {}
        }
        let math =
            self.inside(element, |reader, _, children| reader.math(children.named("math")?))?;
        Ok(match item {
            ItemKind::Unit => PrimitiveData::Unit(math.unit()?, math),
            _ => math.number().map(|_| PrimitiveData::MathNumber(math))?,
        })
    }

    fn measure(&mut self, element: Xml<'a>, item: ItemKind, rank: usize) -> Result<PrimitiveData> {
        self.inside(element, |reader, _, children| {
            let what = ["a number", "a vector of numbers", "a matrix of numbers"][rank];
            let number =
                reader.primitive(children.required(what, of(&[ItemKind::Number], &[rank]))?)?;
            let mut part = |has: bool, what, item| {
                has.then(|| reader.primitive(children.required(what, of(&[item], &[0, rank]))?))
                    .transpose()
            };
            let tolerance = part(item != ItemKind::Quantity, "a tolerance", ItemKind::Tolerance)?;
            let unit = part(item != ItemKind::TolerancedNumber, "a unit", ItemKind::Unit)?;
            Ok(PrimitiveData::Measure { number, tolerance, unit })
        })
    }

    /// A tolerance or an interval, whose bounds hold an `end`.
    fn ends(&mut self, element: Xml<'a>, item: ItemKind, end: ItemKind) -> Result<PrimitiveData> {
        let [plain, flagged] = tags::bound_types(item);
        let ends = self.inside(element, |reader, _, children| {
            let mut bound = |name| -> Result<(bool, PrimitiveRef)> {
                let bound = reader.follow(children.named(name)?)?;
                let flag = match attribute(bound, "BoundType").map(str::trim) {
                    Ok(word) if word == plain || word == flagged => Ok(word == flagged),
                    Ok(word) => Err(error!(
                        Read,
                        "BoundType must be {plain} or {flagged}, and is \"{word}\""
                    )),
                    Err(error) => Err(error),
                };
                let flag = flag.map_err(|error| reader.place(bound).mark(error))?;
                Ok((flag, reader.only(bound, &format!("a {end:?}"), of(&[end], &[0]))?))
            };
            Ok([bound("LowerBound")?, bound("UpperBound")?])
        })?;
        Ok(if item == ItemKind::Tolerance {
            PrimitiveData::Tolerance(ends)
        } else {
            PrimitiveData::Interval(ends)
        })
    }
}
