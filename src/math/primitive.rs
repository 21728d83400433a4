//! The MPFO math primitives as plain data. A reference is a second pointer to its target.
//!
//! A primitive is a kind of item (a number, a unit, a function and so on), alone or in a vector or
//! a matrix. The MPFO format reads and writes these, `validate` checks them and `compile` runs
//! them.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::Unit;
use super::expr::{Literal, MathExpr, SourceLine};
use crate::error::{Result, bail};

/// What a primitive is, or what its elements are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ItemKind {
    String,
    Number,
    Tolerance,
    TolerancedNumber,
    Unit,
    Quantity,
    TolerancedQuantity,
    NumberInterval,
    TolerancedNumberInterval,
    QuantityInterval,
    TolerancedQuantityInterval,
    FormulaTemplate,
    Formula,
    SymbolicFunctionTemplate,
    SymbolicFunction,
    TableFunction,
    TransformedFunction,
}

impl ItemKind {
    pub fn is_function(self) -> bool {
        matches!(self, Self::SymbolicFunction | Self::TableFunction | Self::TransformedFunction)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ItemLayout {
    Single,
    Vector,
    SparseVector,
    Matrix,
    SparseMatrix,
}

impl ItemLayout {
    pub fn rank(self) -> usize {
        match self {
            Self::Single => 0,
            Self::Vector | Self::SparseVector => 1,
            Self::Matrix | Self::SparseMatrix => 2,
        }
    }
}

pub(crate) type PrimitiveRef = Arc<Primitive>;

#[derive(Debug, PartialEq)]
pub(crate) struct Primitive {
    pub item: ItemKind,
    pub layout: ItemLayout,
    pub id: Option<String>,
    pub label: Option<String>,
    pub description: Option<String>,
    pub place: SourceLine,
    pub data: PrimitiveData,
}

#[derive(Debug, PartialEq)]
pub(crate) enum PrimitiveData {
    String(String),
    Decimal(Literal),
    MathNumber(Arc<MathExpr>),
    Unit(Unit, Arc<MathExpr>),
    /// The lower and upper deviations, each flagged when it is relative.
    Tolerance([(bool, PrimitiveRef); 2]),
    /// The lower and upper ends, each flagged when it is open.
    Interval([(bool, PrimitiveRef); 2]),
    /// A number, vector or matrix, with a tolerance, a unit or both: one for all, or one each.
    Measure {
        number: PrimitiveRef,
        tolerance: Option<PrimitiveRef>,
        unit: Option<PrimitiveRef>,
    },
    Array(PrimitiveArray<PrimitiveRef>),
    Template(FunctionTemplate),
    /// A formula or a symbolic function.
    Instance {
        template: PrimitiveRef,
        values: Vec<Binding>,
    },
    Table {
        value: TableColumn,
        arguments: Vec<TableColumn>,
    },
    Transformed {
        name: Name,
        original: PrimitiveRef,
        arguments: Vec<Binding>,
        value: Option<PrimitiveRef>,
    },
}

/// A vector or a matrix of any element kind. A vector has one column.
#[derive(Debug, PartialEq)]
pub(crate) struct PrimitiveArray<T> {
    /// Rows and columns.
    pub shape: [u64; 2],
    pub cells: ArrayEntries<T>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum ArrayEntries<T> {
    /// Row after row.
    Dense(Vec<T>),
    /// The keys are row and column, from 0.
    Sparse { default: T, entries: BTreeMap<[u64; 2], T> },
}

impl<T> PrimitiveArray<T> {
    pub fn get(&self, [row, column]: [u64; 2]) -> Option<&T> {
        if row >= self.shape[0] || column >= self.shape[1] {
            return None;
        }
        match &self.cells {
            ArrayEntries::Dense(cells) => cells.get((row * self.shape[1] + column) as usize),
            ArrayEntries::Sparse { default, entries } => {
                entries.get(&[row, column]).or(Some(default))
            }
        }
    }

    /// Each element that is written down, once.
    pub fn stored(&self) -> Vec<&T> {
        match &self.cells {
            ArrayEntries::Dense(cells) => cells.iter().collect(),
            ArrayEntries::Sparse { default, entries } => {
                entries.values().chain([default]).collect()
            }
        }
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Name {
    pub symbol: String,
    pub tex: Option<String>,
    pub place: SourceLine,
}

/// An argument, a parameter or a result. Those of formulas have no unit.
#[derive(Debug, PartialEq)]
pub(crate) struct Declaration {
    pub name: Name,
    pub unit: Option<PrimitiveRef>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct FunctionTemplate {
    pub result: Declaration,
    pub arguments: Vec<Declaration>,
    pub parameters: Vec<Declaration>,
    pub body: Arc<MathExpr>,
}

/// The value of a parameter, or the transformation of an argument.
#[derive(Debug, PartialEq)]
pub(crate) struct Binding {
    pub name: Name,
    pub value: PrimitiveRef,
}

#[derive(Debug, PartialEq)]
pub(crate) struct TableColumn {
    pub heading: Declaration,
    pub cells: PrimitiveRef,
}

/// A number, and the range that its tolerance or its interval gives it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Magnitude {
    /// For an interval, its middle.
    pub nominal: Complex64,
    pub range: [f64; 2],
    pub open: [bool; 2],
}

impl Primitive {
    /// The rows and columns of a vector or matrix.
    pub fn shape(&self) -> Option<[u64; 2]> {
        match &self.data {
            PrimitiveData::Array(array) => Some(array.shape),
            PrimitiveData::Measure { number, .. } => number.shape(),
            _ => None,
        }
    }

    /// The element of an array. Anything else stands for all its elements.
    pub(super) fn element(&self, at: [u64; 2]) -> &Self {
        match &self.data {
            PrimitiveData::Array(array) => array.get(at).map_or(self, |element| element),
            _ => self,
        }
    }

    /// The unit of a unit, a quantity or an interval, or of one element of an array of them.
    pub(super) fn unit(&self, at: [u64; 2]) -> Option<&Unit> {
        match &self.element(at).data {
            PrimitiveData::Unit(unit, _) => Some(unit),
            PrimitiveData::Measure { unit, .. } => unit.as_ref()?.unit(at),
            PrimitiveData::Interval([(_, lower), _]) => lower.unit(at),
            _ => None,
        }
    }

    /// The number, in the unit that [`unit`](Self::unit) gives.
    pub(super) fn magnitude(&self, at: [u64; 2]) -> Result<Magnitude> {
        Ok(match &self.element(at).data {
            PrimitiveData::Decimal(literal) => Magnitude::exact(literal.value.into()),
            PrimitiveData::MathNumber(math) => Magnitude::exact(math.number()?),
            PrimitiveData::Measure { number, tolerance, .. } => {
                let mut magnitude = number.magnitude(at)?;
                if let Some(PrimitiveData::Tolerance(sides)) =
                    tolerance.as_ref().map(|t| &t.element(at).data)
                {
                    let nominal = magnitude.real()?;
                    let [below, above] =
                        sides.each_ref().map(|(relative, amount)| -> Result<f64> {
                            let amount = amount.magnitude(at)?.real()?;
                            Ok(if *relative && amount != 0.0 {
                                amount * nominal.abs()
                            } else {
                                amount
                            })
                        });
                    magnitude.range = [nominal - below?, nominal + above?];
                }
                magnitude
            }
            PrimitiveData::Interval([(lower_open, lower), (upper_open, upper)]) => {
                let (low, high) = (lower.magnitude(at)?, upper.magnitude(at)?);
                let mut top = [high.real()?, high.range[1]];
                if let (Some(from), Some(to)) = (upper.unit(at), lower.unit(at)) {
                    let conversion = from.conversion_to(to)?;
                    top = top.map(|value| conversion.apply_to_decimal(value));
                }
                let bottom = low.real()?;
                if bottom.is_nan() || top[0].is_nan() || bottom > top[0] {
                    bail!(Inconsistent, "the interval runs backwards, from {bottom} to {}", top[0]);
                }
                Magnitude {
                    nominal: bottom.midpoint(top[0]).into(),
                    range: [low.range[0], top[1]],
                    open: [*lower_open, *upper_open],
                }
            }
            _ => bail!(Inconsistent, "expected a number"),
        })
    }

    /// The primitives directly inside this one.
    pub fn parts(&self) -> Vec<&PrimitiveRef> {
        match &self.data {
            PrimitiveData::String(_)
            | PrimitiveData::Decimal(_)
            | PrimitiveData::MathNumber(_)
            | PrimitiveData::Unit(..) => Vec::new(),
            PrimitiveData::Tolerance(ends) | PrimitiveData::Interval(ends) => {
                vec![&ends[0].1, &ends[1].1]
            }
            PrimitiveData::Measure { number, tolerance, unit } => {
                [number].into_iter().chain(tolerance).chain(unit).collect()
            }
            PrimitiveData::Array(array) => array.stored(),
            PrimitiveData::Template(template) => {
                template.declarations().flat_map(|d| &d.unit).collect()
            }
            PrimitiveData::Instance { template, values } => {
                [template].into_iter().chain(values.iter().map(|b| &b.value)).collect()
            }
            PrimitiveData::Table { value, arguments } => {
                let columns = [value].into_iter().chain(arguments);
                columns.flat_map(|c| c.heading.unit.iter().chain([&c.cells])).collect()
            }
            PrimitiveData::Transformed { original, arguments, value, .. } => {
                let arguments = arguments.iter().map(|binding| &binding.value);
                [original].into_iter().chain(arguments).chain(value).collect()
            }
        }
    }

    /// The name of a formula, a function or a template.
    pub(super) fn symbol(&self) -> &str {
        match &self.data {
            PrimitiveData::Template(template) => &template.result.name.symbol,
            PrimitiveData::Instance { template, .. } => template.symbol(),
            PrimitiveData::Table { value, .. } => &value.heading.name.symbol,
            PrimitiveData::Transformed { name, .. } => &name.symbol,
            _ => "",
        }
    }

    /// The arguments of a formula, a function or a template.
    pub(super) fn arguments(&self) -> Vec<&Declaration> {
        match &self.data {
            PrimitiveData::Template(template) => template.arguments.iter().collect(),
            PrimitiveData::Instance { template: inner, .. }
            | PrimitiveData::Transformed { original: inner, .. } => inner.arguments(),
            PrimitiveData::Table { arguments, .. } => {
                arguments.iter().map(|c| &c.heading).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl FunctionTemplate {
    fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        [&self.result].into_iter().chain(&self.arguments).chain(&self.parameters)
    }
}

impl Magnitude {
    pub fn exact(nominal: Complex64) -> Self {
        Self { nominal, range: [nominal.re; 2], open: [false; 2] }
    }

    pub fn real(&self) -> Result<f64> {
        if self.nominal.im != 0.0 {
            bail!(Inconsistent, "expected a real number, and {} is complex", self.nominal);
        }
        Ok(self.nominal.re)
    }
}
