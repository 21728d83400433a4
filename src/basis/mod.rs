//! Element shapes, bases, node orders and quadrature.
//!
//! A `Basis` takes xi, and gives the value and the derivatives of each of its functions. It is the
//! one definition of each interpolation, which formats name and the fast kernels are tested
//! against.

mod angle;
mod convert;
mod factor;
mod jet;
mod names;
mod quadrature;
mod shape;
mod special;
#[cfg(test)]
pub(crate) mod tests;
mod vtk;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

pub(crate) use angle::AngleMode;
pub(crate) use factor::{Factor, places};
use jet::Jet;
pub(crate) use quadrature::Quadrature;
pub(crate) use shape::Face;
pub use shape::Shape;
pub(crate) use special::Special;
pub(crate) use vtk::VtkCell;

use crate::error::{Result, bail};

/// The highest degree of a Lagrange or simplex factor. Evenly spaced nodes are useless beyond it.
pub(crate) const MAX_DEGREE: usize = 20;

/// The most functions that a basis may have. Only grids and polygons come near it.
const MAX_FUNCTIONS: usize = 1 << 24;

/// Functions of xi whose weighted sum interpolates a field in an element.
///
/// The functions are in EX's order: by node, with xi1 varying fastest among the nodes, and within
/// a node by ascending [`BasisFunction::derivative`].
#[derive(Clone)]
pub(crate) struct Basis(Arc<BasisData>);

struct BasisData {
    kind: Construction,
    len: usize,
    /// Made on first use, so that merely naming a huge grid costs nothing.
    tables: OnceLock<BasisTables>,
}

#[derive(PartialEq, Eq, Hash)]
enum Construction {
    /// One factor for each direction. A point has none.
    Product(Vec<Factor>),
    Special(Special),
}

#[derive(Default)]
struct BasisTables {
    functions: Vec<BasisFunction>,
    nodes: Vec<[f64; 3]>,
    /// Each node's place among the nodes along each direction.
    places: Vec<[usize; 3]>,
}

/// What a basis function's parameter means: the field's value, or a derivative, at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BasisFunction {
    /// A position in [`Basis::nodes`].
    pub node: usize,
    /// Bit `i` is set for a derivative with respect to xi(i+1).
    pub derivative: u8,
}

impl Basis {
    fn new(kind: Construction, len: usize) -> Self {
        Self(Arc::new(BasisData { kind, len, tables: OnceLock::new() }))
    }

    /// The product of one factor for each direction. All simplex factors are linked with one
    /// another, and so are all serendipity factors. No factors give the basis of a point.
    pub fn product(factors: &[Factor]) -> Result<Self> {
        let len = factor::count_functions(factors)?;
        Ok(Self::new(Construction::Product(factors.to_vec()), len))
    }

    /// A basis that is no product. Only a polygon can be refused, for its number of nodes.
    pub fn special(special: Special) -> Result<Self> {
        let len = special.len();
        if !(3..=MAX_FUNCTIONS).contains(&len) {
            bail!(Unsupported, "a polygon has from 3 to {MAX_FUNCTIONS} nodes, not {len}");
        }
        Ok(Self::new(Construction::Special(special), len))
    }

    /// The one function that is 1 everywhere.
    pub fn constant(shape: Shape) -> Self {
        Self::new(Construction::Product(vec![Factor::Constant; shape.dimension()]), 1)
    }

    /// The nodal basis of this degree in every direction. Degree 0 is the constant. A pyramid has
    /// only degrees 1 and 2, with 5 and 13 nodes.
    pub fn lagrange(shape: Shape, degree: usize) -> Option<Self> {
        match (shape, degree) {
            (_, 0) => Some(Self::constant(shape)),
            (Shape::Pyramid, 1) => Self::special(Special::Pyramid5).ok(),
            (Shape::Pyramid, 2) => Self::special(Special::Pyramid13).ok(),
            (Shape::Pyramid, _) => None,
            _ => {
                let factor = |axis| {
                    if shape.is_linked(axis) {
                        Factor::Simplex(degree)
                    } else {
                        Factor::Lagrange(degree)
                    }
                };
                Self::product(&(0..shape.dimension()).map(factor).collect::<Vec<_>>()).ok()
            }
        }
    }

    /// The factors, if this is a product.
    pub fn factors(&self) -> Option<&[Factor]> {
        match &self.0.kind {
            Construction::Product(factors) => Some(factors),
            Construction::Special(_) => None,
        }
    }

    pub fn dimension(&self) -> usize {
        match &self.0.kind {
            Construction::Product(factors) => factors.len(),
            Construction::Special(special) => special.shape().dimension(),
        }
    }

    /// The shape that the basis is made for. Without simplex factors, a product gives a line,
    /// square or cube.
    pub fn shape(&self) -> Shape {
        match &self.0.kind {
            Construction::Special(special) => special.shape(),
            Construction::Product(factors) => {
                let linked = |axis: usize| matches!(factors[axis], Factor::Simplex(_));
                let matches = |shape: &Shape| {
                    shape.dimension() == factors.len()
                        && (0..factors.len()).all(|axis| shape.is_linked(axis) == linked(axis))
                };
                // Every linking of two or more directions is some shape's.
                Shape::ALL.into_iter().find(matches).unwrap_or(Shape::Point)
            }
        }
    }

    /// Whether the basis suits elements of this shape: it has the shape's chart, apart from
    /// directions in which it is constant.
    pub fn fits(&self, shape: Shape) -> bool {
        let (own, degrees) = (self.shape(), self.degrees());
        own.dimension() == shape.dimension()
            && (0..own.dimension()).all(|axis| {
                own.is_linked(axis) == shape.is_linked(axis)
                    || (degrees[axis] == 0 && self.pieces()[axis] == 1)
            })
    }

    /// The number of functions.
    pub fn len(&self) -> usize {
        self.0.len
    }

    /// The highest power of each xi, within one of the [`pieces`](Self::pieces). Directions that
    /// the basis lacks have 0.
    pub fn degrees(&self) -> [usize; 3] {
        self.along_axes(0, Factor::degree)
    }

    /// Into how many equal parts each direction must be cut for the functions to be polynomials
    /// in each part. It is 1 except for grids and polygons.
    pub fn pieces(&self) -> [usize; 3] {
        self.along_axes(1, Factor::pieces)
    }

    fn along_axes(&self, absent: usize, property: fn(Factor) -> usize) -> [usize; 3] {
        let factors = self.enclosing_factors();
        [0, 1, 2].map(|axis| factors.get(axis).map_or(absent, |&factor| property(factor)))
    }

    /// The factors of a product that spans this basis.
    pub fn enclosing_factors(&self) -> Vec<Factor> {
        match &self.0.kind {
            Construction::Product(factors) => factors.clone(),
            Construction::Special(special) => special.enclosing_factors(),
        }
    }

    pub fn functions(&self) -> &[BasisFunction] {
        &self.tables().functions
    }

    /// The xi of each node, padded with zeros. A constant factor's node is at 0.5.
    pub fn nodes(&self) -> &[[f64; 3]] {
        &self.tables().nodes
    }

    /// Each node's place, counted from 0, among the nodes of each factor.
    pub fn places(&self) -> &[[usize; 3]] {
        &self.tables().places
    }

    fn tables(&self) -> &BasisTables {
        self.0.tables.get_or_init(|| match &self.0.kind {
            Construction::Product(factors) => factor::tables(factors),
            Construction::Special(special) => special.tables(),
        })
    }

    /// Gives `values[function]` and `derivatives[direction][function]` at `xi`, which may lie
    /// outside the element. This is the definition that the kernels are tested against.
    pub fn evaluate(&self, xi: &[f64], values: &mut [f64], derivatives: Option<&mut [f64]>) {
        let (dimension, len) = (self.dimension(), self.len());
        let xi = [0, 1, 2].map(|axis| if axis < dimension { xi[axis] } else { 0.0 });
        for (function, value) in values[..len].iter_mut().enumerate() {
            *value = self.function(function, xi.map(Jet::<1>::constant)).0[0];
        }
        let Some(derivatives) = derivatives else { return };
        for (direction, row) in derivatives[..dimension * len].chunks_mut(len).enumerate() {
            let xi = along(direction, xi);
            for (function, slope) in row.iter_mut().enumerate() {
                *slope = self.function(function, xi).0[1];
            }
        }
    }

    /// One function's value, and then its derivatives along all three directions.
    pub fn evaluate_one(&self, function: usize, xi: [f64; 3]) -> [f64; 4] {
        let [a, b, c] = [0, 1, 2].map(|direction| self.function(function, along(direction, xi)).0);
        [a[0], a[1], b[1], c[1]]
    }

    fn function<const N: usize>(&self, function: usize, xi: [Jet<N>; 3]) -> Jet<N> {
        let tables = self.tables();
        let BasisFunction { node, derivative } = tables.functions[function];
        match &self.0.kind {
            Construction::Product(factors) => {
                factor::product(factors, tables.places[node], derivative, xi)
            }
            Construction::Special(special) => special.function(tables.places[node], xi),
        }
    }
}

/// `xi`, with its derivative along one direction.
fn along(direction: usize, xi: [f64; 3]) -> [Jet<2>; 3] {
    [0, 1, 2].map(|axis| Jet([xi[axis], f64::from(axis == direction)]))
}

impl PartialEq for Basis {
    fn eq(&self, other: &Self) -> bool {
        self.0.kind == other.0.kind
    }
}

impl Eq for Basis {}

impl Hash for Basis {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.kind.hash(state);
    }
}

impl fmt::Debug for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}
