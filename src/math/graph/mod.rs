//! A function as a list of operations on reals, each of which uses only earlier ones.
//!
//! Truth values are 0 and 1, and strings are their numbers in a list.

mod batch;
mod bounds;
mod derive;
mod operation;
mod table;

use std::cell::RefCell;
use std::sync::Arc;

pub(super) use batch::Program;
pub(super) use bounds::enclose;
pub(super) use derive::differentiate;
pub(super) use operation::{Binary, Unary, gcd};
pub(super) use table::RangeTable;

use super::Conversion;
use super::primitive::Magnitude;

/// An operation. Its operands are positions in the list.
#[derive(Clone, Debug)]
pub(super) enum Op {
    Input(usize),
    /// A nominal value, and the range that its tolerance allows.
    Constant(f64, [f64; 2]),
    Unary(Unary, usize),
    Binary(Binary, [usize; 2]),
    /// The second operand where the first is not zero, and the third elsewhere.
    Select([usize; 3]),
    /// Only for constants. Other values convert by plain arithmetic.
    Convert(Conversion, usize),
    /// The first row that matches the operands, or the number of rows.
    Row(Arc<RangeTable>, Vec<usize>),
    /// The real part of the cell in the row that the operand gives.
    Cell(Arc<[Magnitude]>, usize),
}

impl Op {
    fn operands(&self) -> &[usize] {
        match self {
            Self::Input(_) | Self::Constant(..) => &[],
            Self::Unary(_, a) | Self::Convert(_, a) | Self::Cell(_, a) => std::slice::from_ref(a),
            Self::Binary(_, operands) => operands,
            Self::Select(operands) => operands,
            Self::Row(_, operands) => operands,
        }
    }

    /// The nominal value, given that of each operand in turn. An input has its value as operand.
    fn value(&self, operand: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Input(_) => operand(0),
            Self::Constant(value, _) => *value,
            Self::Unary(op, _) => op.apply(operand(0)),
            Self::Binary(op, _) => op.apply(operand(0), operand(1)),
            Self::Select(_) => operand(if operand(0) != 0.0 { 1 } else { 2 }),
            Self::Convert(conversion, _) => conversion.apply_to_decimal(operand(0)),
            Self::Row(table, _) => table.find(operand) as f64,
            Self::Cell(cells, _) => {
                cells.get(operand(0) as usize).map_or(f64::NAN, |c| c.nominal.re)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct OpNode {
    op: Op,
    /// The nominal value, where no input affects it.
    constant: Option<f64>,
    /// Whether a tolerance or an interval affects it.
    pub uncertain: bool,
}

/// The nominal value of every node.
pub(super) fn evaluate(nodes: &[OpNode], inputs: &[f64]) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::with_capacity(nodes.len());
    for OpNode { op, constant, .. } in nodes {
        values.push(match op {
            Op::Input(input) => inputs[*input],
            _ => constant.unwrap_or_else(|| op.value(|k| values[op.operands()[k]])),
        });
    }
    values
}

/// A list that is being built.
#[derive(Default)]
pub(super) struct OpGraph(RefCell<Vec<OpNode>>);

impl OpGraph {
    pub fn push(&self, op: Op) -> Real<'_> {
        let mut nodes = self.0.borrow_mut();
        let operands = op.operands();
        let known =
            !matches!(op, Op::Input(_)) && operands.iter().all(|&a| nodes[a].constant.is_some());
        let constant = known.then(|| op.value(|k| nodes[operands[k]].constant.unwrap_or_default()));
        let uncertain = operands.iter().any(|&a| nodes[a].uncertain)
            || match &op {
                Op::Constant(_, [low, high]) => low < high,
                Op::Cell(cells, _) => cells.iter().any(|cell| cell.range[0] < cell.range[1]),
                _ => false,
            };
        nodes.push(OpNode { op, constant, uncertain });
        Real { graph: self, id: nodes.len() - 1 }
    }

    pub fn number(&self, value: f64) -> Real<'_> {
        self.push(Op::Constant(value, [value; 2]))
    }

    pub fn len(&self) -> usize {
        self.0.borrow().len()
    }

    pub fn take(&self) -> Vec<OpNode> {
        self.0.take()
    }
}

/// A node of a graph. Arithmetic on these adds nodes.
#[derive(Clone, Copy)]
pub(super) struct Real<'g> {
    graph: &'g OpGraph,
    pub id: usize,
}

impl<'g> Real<'g> {
    /// The nominal value, where no input affects it.
    pub fn constant(self) -> Option<f64> {
        self.graph.0.borrow()[self.id].constant
    }

    /// The value, where neither an input nor a tolerance affects it.
    pub fn exact(self) -> Option<f64> {
        self.constant().filter(|_| !self.graph.0.borrow()[self.id].uncertain)
    }

    /// A constant in the same graph.
    pub fn number(self, value: f64) -> Self {
        self.graph.number(value)
    }

    pub fn map(self, op: Unary) -> Self {
        self.graph.push(Op::Unary(op, self.id))
    }

    pub fn with(self, op: Binary, other: Self) -> Self {
        match (op, self.exact(), other.exact()) {
            (Binary::Mul | Binary::Div | Binary::Pow, _, Some(1.0)) => self,
            (Binary::Mul, Some(1.0), _) => other,
            (Binary::Pow, _, Some(2.0)) => self * self,
            (Binary::Pow, _, Some(3.0)) => self * self * self,
            (Binary::Pow, _, Some(4.0)) => (self * self).with(op, self.number(2.0)),
            (Binary::Pow, _, Some(-1.0)) => self.recip(),
            (Binary::Pow, _, Some(0.5)) => self.map(Unary::Sqrt),
            _ => self.graph.push(Op::Binary(op, [self.id, other.id])),
        }
    }

    pub fn recip(self) -> Self {
        self.number(1.0) / self
    }

    pub fn negation(self) -> Self {
        self.number(1.0) - self
    }

    /// `yes` where this is not zero, and `no` elsewhere.
    pub fn select(self, yes: Self, no: Self) -> Self {
        match self.exact() {
            Some(0.0) => no,
            Some(_) => yes,
            None if yes.id == no.id => yes,
            None => self.graph.push(Op::Select([self.id, yes.id, no.id])),
        }
    }

    /// This where it is not zero, and `other` elsewhere.
    pub fn or(self, other: Self) -> Self {
        if other.exact() == Some(0.0) { self } else { self.select(self, other) }
    }

    pub fn convert(self, conversion: Conversion) -> Self {
        if conversion.is_identity() {
            return self;
        }
        if self.constant().is_some() {
            return self.graph.push(Op::Convert(conversion, self.id));
        }
        let scaled = self * conversion.multiplier / conversion.divisor;
        if conversion.offset() == 0.0 { scaled } else { scaled + conversion.offset() }
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl std::ops::$name for Real<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.with(Binary::$name, other)
            }
        }

        impl std::ops::$name<f64> for Real<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.with(Binary::$name, self.number(other))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl std::ops::Neg for Real<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.map(Unary::Neg)
    }
}
