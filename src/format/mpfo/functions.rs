//! Reads templates, formulas and functions.
//!
//! Their elements come in, and plain primitives go out, with their declarations, bindings and table
//! columns. Only their form is checked here, and their mathematics is left to `math`.

use super::read::{Children, MpfoReader, Xml, attribute, of};
use super::tags;
use crate::error::{Result, bail};
use crate::math::primitive::{
    Binding, Declaration, FunctionTemplate, ItemKind, ItemKind::*, Name, PrimitiveData, TableColumn,
};

const FUNCTIONS: &[ItemKind] = &[SymbolicFunction, TableFunction, TransformedFunction];
const TRANSFORMATIONS: &[ItemKind] =
    &[Formula, SymbolicFunction, TableFunction, TransformedFunction];
const MAGNITUDES: &[ItemKind] =
    &[Number, TolerancedNumber, NumberInterval, TolerancedNumberInterval];
const QUANTITIES: &[ItemKind] = &[
    Quantity,
    TolerancedQuantity,
    QuantityInterval,
    TolerancedQuantityInterval,
    SymbolicFunction,
    TableFunction,
    TransformedFunction,
];
const CELLS: &[ItemKind] = &[String, Number, TolerancedNumber, NumberInterval];
const ANY_RANK: &[usize] = &[0, 1, 2];

impl<'a> MpfoReader<'a> {
    /// Reads each `member` of the child `wrapper`, which may be absent or empty.
    pub fn wrapped<T>(
        &mut self,
        children: &mut Children<'a>,
        wrapper: &str,
        member: &str,
        mut read: impl FnMut(&mut Self, Xml<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some(list) = children.optional(|name| name == wrapper) else { return Ok(Vec::new()) };
        let list = self.follow(list)?;
        if super::read::elements(list)?.is_empty() {
            self.warn(list, format!("<{wrapper}> should hold at least one <{member}>"));
            return Ok(Vec::new());
        }
        self.list(
            list,
            |name| name == member,
            |reader, member| read(reader, reader.follow(member)?),
        )
    }

    fn name(&self, element: Xml<'a>) -> Result<Name> {
        let symbol = attribute(element, "Symbol")?.trim().into();
        Ok(Name {
            symbol,
            tex: element.attribute("TeX").map(Into::into),
            place: self.place(element),
        })
    }

    fn declaration(
        &mut self,
        element: Xml<'a>,
        children: &mut Children<'a>,
        item: ItemKind,
    ) -> Result<Declaration> {
        let unit = (item == SymbolicFunctionTemplate)
            .then(|| self.primitive(children.required("a unit", of(&[Unit], ANY_RANK))?));
        Ok(Declaration { name: self.name(element)?, unit: unit.transpose()? })
    }

    fn binding(&mut self, element: Xml<'a>, what: &str, items: &[ItemKind]) -> Result<Binding> {
        Ok(Binding {
            name: self.name(element)?,
            value: self.only(element, what, of(items, ANY_RANK))?,
        })
    }

    pub fn template(&mut self, element: Xml<'a>, item: ItemKind) -> Result<PrimitiveData> {
        let [argument, parameter, _] = tags::declarations(item);
        let declare = |reader: &mut Self, element| {
            reader.inside(element, |reader, element, children| {
                reader.declaration(element, children, item)
            })
        };
        self.inside(element, |reader, _, children| {
            let arguments = reader.wrapped(children, "Arguments", argument, declare);
            let parameters = reader.wrapped(children, "Parameters", parameter, declare);
            let body = reader.math(children.named("math")?);
            let result = reader.declaration(element, children, item)?;
            Ok(PrimitiveData::Template(FunctionTemplate {
                result,
                arguments: arguments?,
                parameters: parameters?,
                body: body?,
            }))
        })
    }

    pub fn instance(&mut self, element: Xml<'a>, item: ItemKind) -> Result<PrimitiveData> {
        let (template, what, items) = match item {
            Formula => ("FormulaTemplate", "a quantity or a function", QUANTITIES),
            _ => ("SymbolicFunctionTemplate", "a number with no unit", MAGNITUDES),
        };
        self.inside(element, |reader, _, children| {
            let [_, _, member] = tags::declarations(item);
            let values = reader.wrapped(children, "ParameterValues", member, |reader, value| {
                reader.binding(value, what, items)
            });
            Ok(PrimitiveData::Instance {
                template: reader.primitive(children.named(template)?)?,
                values: values?,
            })
        })
    }

    fn column(&mut self, element: Xml<'a>, name: Name) -> Result<TableColumn> {
        self.inside(element, |reader, _, children| {
            let what = "a vector of strings, numbers, toleranced numbers or number intervals";
            let cells = reader.primitive(children.required(what, of(CELLS, &[1]))?)?;
            let unit = children.optional(of(&[Unit], &[0])).map(|unit| reader.primitive(unit));
            Ok(TableColumn { heading: Declaration { name, unit: unit.transpose()? }, cells })
        })
    }

    pub fn table(&mut self, element: Xml<'a>) -> Result<PrimitiveData> {
        self.inside(element, |reader, _, children| {
            let arguments =
                reader.wrapped(children, "Arguments", "Argument", |reader, argument| {
                    reader.column(argument, reader.name(argument)?)
                });
            let value = reader.column(children.named("Value")?, reader.name(element)?)?;
            let arguments = arguments?;
            if arguments.is_empty() {
                bail!(Read, "a table function needs at least one <Argument>");
            }
            Ok(PrimitiveData::Table { value, arguments })
        })
    }

    pub fn transformed(&mut self, element: Xml<'a>) -> Result<PrimitiveData> {
        let what = "a formula or a function";
        self.inside(element, |reader, _, children| {
            let original =
                reader.primitive(children.required("a function", of(FUNCTIONS, &[0]))?)?;
            reader.inside(children.named("Transformation")?, |reader, _, children| {
                let arguments = reader.wrapped(
                    children,
                    "ArgumentTransformations",
                    "ArgumentTransformation",
                    |reader, change| reader.binding(change, what, TRANSFORMATIONS),
                )?;
                let value = children.optional(|name| name == "ValueTransformation");
                let value = value.map(|value| reader.only(value, what, of(TRANSFORMATIONS, &[0])));
                Ok(PrimitiveData::Transformed {
                    name: reader.name(element)?,
                    original,
                    arguments,
                    value: value.transpose()?,
                })
            })
        })
    }
}
