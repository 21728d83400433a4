//! What is left of a graph once binds and choices are resolved: expressions in the element and xi.
//!
//! Each distinct expression is stored once and known by a number, so that parameters which are read
//! alike can be recognised by comparing numbers.

use std::ops::Index;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::basis::{AngleMode, Basis, Factor, Shape};
use crate::graph::Table;
use crate::mesh::Rounding;
use crate::model::ObjectId;

/// Equal expressions have equal identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// The bits of a real, or of an ensemble member as a real.
    Number(u64),
    /// The element's identifier.
    Element,
    Xi(usize),
    /// The time, where it is left open.
    Time,
    /// A number that follows from the time alone, by its position in the plan's timing.
    OfTime(usize),
    /// Any other argument that is left open.
    Argument(ObjectId),
    Lookup(Lookup),
    Sum([ExprId; 2]),
    Product([ExprId; 2]),
    /// A lookup in whichever steps of a track hold at the time. The track is given by its position.
    AtTime([ExprId; 1], usize),
    /// Between two steps that are not alike. The weight is given by its bits.
    Blend {
        steps: [ExprId; 2],
        weight: u64,
        rounding: Rounding,
    },
    /// All the steps between which the external evaluator `interpolator` interpolates, at an open time.
    AllSteps {
        interpolator: ObjectId,
        steps: Vec<ExprId>,
    },
    /// At the element's own xi. No parameter depends on xi.
    Interpolate {
        basis: Basis,
        angle: Option<AngleMode>,
        parameters: Vec<ExprId>,
    },
    Shape(Shape),
    /// All the results of the formula that is an external evaluator.
    Formula {
        evaluator: ObjectId,
        operands: Vec<ExprId>,
    },
    /// One of them.
    Result([ExprId; 1], usize),
    /// In another unit. The conversion is given by its bits.
    Convert([ExprId; 1], [u64; 3]),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lookup {
    pub table: ObjectId,
    /// Each is a number, the element, or another lookup.
    pub indexes: Vec<ExprId>,
    pub component: usize,
}

#[derive(Default)]
pub(crate) struct Exprs {
    all: IndexSet<Expr, FxBuildHasher>,
    /// For each expression, whether it depends on xi, or is computed anew at each point.
    varies: Vec<bool>,
    pub tables: FxHashMap<ObjectId, Arc<Table>>,
}

impl Exprs {
    pub fn add(&mut self, expr: Expr) -> ExprId {
        let varies = match &expr {
            Expr::Xi(_) | Expr::Interpolate { .. } | Expr::Shape(_) => true,
            Expr::Formula { .. } | Expr::Convert(..) => true,
            other => other.operands().iter().any(|&operand| self.varies_in_element(operand)),
        };
        let (index, is_new) = self.all.insert_full(expr);
        if is_new {
            self.varies.push(varies);
        }
        ExprId(index as u32)
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn varies_in_element(&self, id: ExprId) -> bool {
        self.varies[id.0 as usize]
    }

    /// The shape of the first basis of this dimension with which one of `ids` is interpolated, or
    /// an input of its formula.
    pub fn basis_shape(&self, ids: &[ExprId], dimension: usize) -> Option<Shape> {
        ids.iter().filter(|&&id| self.varies_in_element(id)).find_map(|&id| match &self[id] {
            Expr::Interpolate { basis, .. } => {
                (basis.dimension() == dimension).then(|| basis.shape())
            }
            other => self.basis_shape(other.operands(), dimension),
        })
    }

    pub fn number(&self, id: ExprId) -> Option<f64> {
        match self[id] {
            Expr::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn lookup(&self, id: ExprId) -> Option<(&Lookup, &Arc<Table>)> {
        match &self[id] {
            Expr::Lookup(lookup) => Some((lookup, &self.tables[&lookup.table])),
            _ => None,
        }
    }

    /// A lookup's indexes, with none for each dense one that is a number, and how far along the
    /// array those and the component lead.
    pub fn split(&self, lookup: &Lookup) -> (Vec<Option<ExprId>>, usize) {
        let table = &self.tables[&lookup.table];
        let mut offset = lookup.component;
        let mut varying = Vec::with_capacity(lookup.indexes.len());
        for (axis, &index) in table.axes.iter().zip(&lookup.indexes) {
            let fixed = self
                .number(index)
                .filter(|_| axis.stride > 0)
                .and_then(|member| axis.offset(member as i32));
            offset += fixed.unwrap_or(0);
            varying.push(fixed.is_none().then_some(index));
        }
        (varying, offset)
    }

    /// The table and the column, if an expression reads a fixed column of the element's own row.
    pub fn element_column(&self, id: ExprId) -> Option<(&Arc<Table>, usize)> {
        let (lookup, table) = self.lookup(id)?;
        let (varying, offset) = self.split(lookup);
        match varying[..] {
            [Some(first), ref rest @ ..]
                if self[first] == Expr::Element && rest.iter().all(Option::is_none) =>
            {
                table.leading().map(|_| (table, offset))
            }
            _ => None,
        }
    }
}

/// One component of a field in a class of elements.
#[derive(Clone)]
pub(crate) struct Interpolation {
    pub basis: Basis,
    pub angle: Option<AngleMode>,
    pub parameters: Vec<ExprId>,
}

impl Exprs {
    /// None if the expression is not an interpolation in a mesh of this dimension.
    pub fn interpolation(&self, id: ExprId, dimension: usize) -> Option<Interpolation> {
        match &self[id] {
            Expr::Interpolate { basis, angle, parameters } if basis.dimension() == dimension => {
                Some(Interpolation {
                    basis: basis.clone(),
                    angle: *angle,
                    parameters: parameters.clone(),
                })
            }
            Expr::Time => None,
            _ if self.varies_in_element(id) => None,
            _ => Some(Interpolation {
                basis: Basis::product(&vec![Factor::Constant; dimension]).ok()?,
                angle: None,
                parameters: vec![id],
            }),
        }
    }
}

impl Expr {
    pub fn operands(&self) -> &[ExprId] {
        match self {
            Self::Number(_)
            | Self::Element
            | Self::Xi(_)
            | Self::Time
            | Self::OfTime(_)
            | Self::Argument(_)
            | Self::Shape(_) => &[],
            Self::Lookup(lookup) => &lookup.indexes,
            Self::Sum(operands) | Self::Product(operands) | Self::Blend { steps: operands, .. } => {
                operands
            }
            Self::AtTime(operand, _) | Self::Result(operand, _) | Self::Convert(operand, _) => {
                operand
            }
            Self::AllSteps { steps: operands, .. }
            | Self::Formula { operands, .. }
            | Self::Interpolate { parameters: operands, .. } => operands,
        }
    }
}

impl Index<ExprId> for Exprs {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.all[id.0 as usize]
    }
}
