//! Writes a primitive with all that it refers to, as a document of its own.
//!
//! A plain primitive comes in, and XML text that reads back as the same primitive goes out. This is
//! how a function is extracted from a document, and how a model stores one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tags;
use crate::error::Result;
use crate::format::xml::XmlWriter;
use crate::math::expr::{ExprForm, MathExpr};
use crate::math::primitive::{
    ArrayEntries, Binding, Declaration, ItemLayout, Name, Primitive, PrimitiveArray, PrimitiveData,
    PrimitiveRef, TableColumn,
};

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

/// The root is `MPFO`. Each part that has an `Id` stands directly in it, before its first use, and
/// `primitive` comes last. The text is pure ASCII, and has no XML declaration.
pub(super) fn standalone(primitive: &Primitive) -> Result<String> {
    let mut writer = MpfoWriter {
        xml: XmlWriter::new(Vec::new()),
        ids: FxHashSet::default(),
        uses: FxHashMap::default(),
        shares: FxHashMap::default(),
    };
    let mut named = Vec::new();
    writer.ids.extend(primitive.id.as_deref());
    writer.survey(primitive, &mut named);
    writer.xml.start("MPFO", &[("xmlns:mml", MATHML)])?;
    named.into_iter().chain([primitive]).try_for_each(|primitive| writer.primitive(primitive))?;
    Ok(String::from_utf8_lossy(&writer.xml.finish()?).into_owned())
}

struct MpfoWriter<'a> {
    xml: XmlWriter<Vec<u8>>,
    ids: FxHashSet<&'a str>,
    /// How often each expression is used.
    uses: FxHashMap<*const MathExpr, usize>,
    /// The `id` of each shared expression that has been written.
    shares: FxHashMap<*const MathExpr, String>,
}

impl<'a> MpfoWriter<'a> {
    fn survey(&mut self, primitive: &'a Primitive, named: &mut Vec<&'a Primitive>) {
        for part in primitive.parts() {
            if part.id.as_ref().is_none_or(|id| self.ids.insert(id)) {
                self.survey(part, named);
                named.extend(part.id.is_some().then_some(&**part));
            }
        }
        let mut pending = match &primitive.data {
            PrimitiveData::MathNumber(math) | PrimitiveData::Unit(_, math) => vec![math],
            PrimitiveData::Template(template) => vec![&template.body],
            _ => Vec::new(),
        };
        while let Some(expr) = pending.pop() {
            let uses = self.uses.entry(&**expr).or_default();
            *uses += 1;
            if *uses == 1 {
                pending.extend(expr.children());
            }
        }
    }

    fn element(&mut self, tag: &str, content: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.xml.start(tag, &[])?;
        content(self)?;
        self.xml.end()
    }

    /// Writes each of `members` as a `tag` inside a `wrapper`, or nothing if there are none.
    fn wrapped<T>(
        &mut self,
        [wrapper, tag]: [&str; 2],
        members: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        let mut members = members.into_iter();
        if members.len() == 0 {
            return Ok(());
        }
        self.element(wrapper, |w| {
            members.try_for_each(|member| w.element(tag, |w| write(w, member)))
        })
    }

    fn link(&mut self, link: &PrimitiveRef) -> Result<()> {
        match &link.id {
            Some(id) => self.xml.empty(&(tags::name(link) + "Ref"), &[("Ref", id)]),
            None => self.primitive(link),
        }
    }

    fn optional(&mut self, name: &str, value: &Option<String>) -> Result<()> {
        value.iter().try_for_each(|value| self.xml.attribute(name, value))
    }

    fn name(&mut self, name: &Name) -> Result<()> {
        self.xml.attribute("Symbol", &name.symbol)?;
        self.optional("TeX", &name.tex)
    }

    fn declaration(&mut self, declaration: &Declaration) -> Result<()> {
        self.name(&declaration.name)?;
        declaration.unit.iter().try_for_each(|unit| self.link(unit))
    }

    fn binding(&mut self, binding: &Binding) -> Result<()> {
        self.name(&binding.name)?;
        self.link(&binding.value)
    }

    fn column(&mut self, column: &TableColumn) -> Result<()> {
        column.heading.unit.iter().chain([&column.cells]).try_for_each(|part| self.link(part))
    }

    fn primitive(&mut self, primitive: &Primitive) -> Result<()> {
        let tag = tags::name(primitive);
        self.xml.start(&tag, &[])?;
        self.optional("Id", &primitive.id)?;
        self.optional("Label", &primitive.label)?;
        self.optional("Description", &primitive.description)?;
        let [argument, parameter, value] = tags::declarations(primitive.item);
        match &primitive.data {
            PrimitiveData::String(text) => self.xml.text(text),
            PrimitiveData::Decimal(literal) => self.xml.text(&literal.text),
            PrimitiveData::MathNumber(math) | PrimitiveData::Unit(_, math) => self.math(math),
            PrimitiveData::Tolerance(ends) | PrimitiveData::Interval(ends) => {
                ["LowerBound", "UpperBound"].iter().zip(ends).try_for_each(|(tag, (flag, end))| {
                    self.xml.start(
                        tag,
                        &[("BoundType", tags::bound_types(primitive.item)[usize::from(*flag)])],
                    )?;
                    self.link(end)?;
                    self.xml.end()
                })
            }
            PrimitiveData::Measure { .. } => {
                primitive.parts().into_iter().try_for_each(|part| self.link(part))
            }
            PrimitiveData::Array(array) => self.array(&tag, primitive.layout, array),
            PrimitiveData::Template(template) => self
                .declaration(&template.result)
                .and_then(|()| {
                    self.wrapped(["Arguments", argument], &template.arguments, Self::declaration)
                })
                .and_then(|()| {
                    self.wrapped(["Parameters", parameter], &template.parameters, Self::declaration)
                })
                .and_then(|()| self.math(&template.body)),
            PrimitiveData::Instance { template, values } => self
                .link(template)
                .and_then(|()| self.wrapped(["ParameterValues", value], values, Self::binding)),
            PrimitiveData::Table { value, arguments } => self.table(value, arguments),
            PrimitiveData::Transformed { name, original, arguments, value } => {
                self.name(name)?;
                self.link(original)?;
                self.element("Transformation", |w| {
                    w.wrapped(
                        ["ArgumentTransformations", "ArgumentTransformation"],
                        arguments,
                        Self::binding,
                    )?;
                    value
                        .iter()
                        .try_for_each(|value| w.element("ValueTransformation", |w| w.link(value)))
                })
            }
        }?;
        self.xml.end()
    }

    fn table(&mut self, value: &TableColumn, arguments: &[TableColumn]) -> Result<()> {
        self.name(&value.heading.name)?;
        self.element("Value", |w| w.column(value))?;
        self.wrapped(["Arguments", "Argument"], arguments, |w, column| {
            w.name(&column.heading.name)?;
            w.column(column)
        })
    }

    fn array(
        &mut self,
        tag: &str,
        layout: ItemLayout,
        array: &PrimitiveArray<PrimitiveRef>,
    ) -> Result<()> {
        let row =
            |w: &mut Self, cells: &[PrimitiveRef]| cells.iter().try_for_each(|cell| w.link(cell));
        let numbers = |w: &mut Self, names: &[&str], values: [u64; 2]| {
            names.iter().zip(values).try_for_each(|(name, n)| w.xml.attribute(name, &n.to_string()))
        };
        match &array.cells {
            ArrayEntries::Dense(cells) if layout == ItemLayout::Vector => row(self, cells),
            ArrayEntries::Dense(cells) => {
                let mut rows = cells.chunks(array.shape[1] as usize);
                rows.try_for_each(|cells| self.element(&format!("{tag}Row"), |w| row(w, cells)))
            }
            ArrayEntries::Sparse { default, entries } => {
                let [counts, indices] = tags::sparse_attributes(layout);
                numbers(self, counts, array.shape)?;
                self.element("DefaultElement", |w| w.link(default))?;
                self.wrapped(["Elements", "Element"], entries, |w, (at, cell)| {
                    numbers(w, indices, at.map(|index| index + 1))?;
                    w.link(cell)
                })
            }
        }
    }

    fn math(&mut self, expr: &MathExpr) -> Result<()> {
        self.element("mml:math", |w| w.expression(expr))
    }

    fn expression(&mut self, expr: &MathExpr) -> Result<()> {
        let key = std::ptr::from_ref(expr);
        if let Some(id) = self.shares.get(&key) {
            return self.xml.empty("mml:share", &[("src", &format!("#{id}"))]);
        }
        match &expr.form {
            ExprForm::Number(literal) => self.xml.start("mml:cn", &[("type", literal.notation)]),
            ExprForm::Text(_) => self.xml.start("mml:cs", &[]),
            ExprForm::Variable(_) => self.xml.start("mml:ci", &[]),
            ExprForm::Symbol { dictionary, .. } => {
                self.xml.start("mml:csymbol", &[("cd", dictionary)])
            }
            ExprForm::Apply { .. } => self.xml.start("mml:apply", &[]),
            ExprForm::Lambda { .. } => self.xml.start("mml:bind", &[]),
        }?;
        if self.uses[&key] > 1 {
            let mut id = format!("share{}", self.shares.len() + 1);
            while self.ids.contains(id.as_str()) {
                id.push('_');
            }
            self.xml.attribute("id", &id)?;
            self.shares.insert(key, id);
        }
        match &expr.form {
            ExprForm::Number(literal) => self.xml.text(&literal.text)?,
            ExprForm::Text(text)
            | ExprForm::Variable(text)
            | ExprForm::Symbol { name: text, .. } => self.xml.text(text)?,
            ExprForm::Apply { .. } => {}
            ExprForm::Lambda { variable, .. } => {
                self.xml.leaf("mml:csymbol", &[("cd", "fns1")], "lambda")?;
                self.element("mml:bvar", |w| w.xml.leaf("mml:ci", &[], variable))?;
            }
        }
        expr.children().try_for_each(|child| self.expression(child))?;
        self.xml.end()
    }
}
