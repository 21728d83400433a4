//! An open field, as Rust programs see it.
//!
//! These methods fill slices that the caller owns. Those in `arrays` take views and return arrays.

use std::fmt;

use crate::basis::Shape;
use crate::error::{Positions, Result};
use crate::field::OpenField;

/// A field on a mesh, ready to evaluate. Clones share it, and any number of threads may use it.
///
/// Elements are named by their identifiers. Arrays are flat, with the last index varying fastest.
/// A call that fails may have written some of its results.
#[derive(Clone)]
pub struct Field(pub(crate) OpenField);

impl Field {
    /// The field's name in its model.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The number of xi coordinates.
    pub fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// The number of values at each point.
    pub fn components(&self) -> usize {
        self.0.components()
    }

    /// The identifiers of the elements in which the field is defined, in ascending order.
    pub fn elements(&self) -> impl Iterator<Item = i32> + '_ {
        self.0.elements()
    }

    /// The shape of one of those elements.
    pub fn shape(&self, element: i32) -> Result<Shape> {
        self.0.shape(element)
    }

    /// Whether the field is evaluated by the fast kernels, and not by walking its graph.
    pub fn is_compiled(&self) -> bool {
        self.0.is_compiled()
    }

    /// Evaluates at `xi[point][direction]` in `elements[point]`, giving `values[point][component]`
    /// and `derivatives[point][direction][component]`. Outside its element, xi extrapolates.
    pub fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        self.0.evaluate(elements, xi, values, derivatives).positions(&[
            ("xi", 4),
            ("values", 5),
            ("derivatives", 6),
        ])
    }

    /// Evaluates at the same `xi[point][direction]` in each of the elements, giving
    /// `values[element][point][component]` and `derivatives[element][point][direction][component]`.
    ///
    /// This is much faster than [`evaluate`](Self::evaluate), the more so if the points form a
    /// grid, in any order.
    pub fn tabulate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        self.0.tabulate(elements, xi, values, derivatives).positions(&[
            ("xi", 5),
            ("values", 6),
            ("derivatives", 7),
        ])
    }

    /// Finds where this coordinate field has the Cartesian `points[point][component]`, giving
    /// `elements[point]` and `xi[point][direction]`.
    ///
    /// A point that is further from the mesh than about 1e-8 of an element's size gets the element
    /// -1 and NaN for xi. The first call builds a spatial index, which the field keeps.
    pub fn locate(&self, points: &[f64], elements: &mut [i32], xi: &mut [f64]) -> Result<()> {
        self.0.locate(points, elements, xi).positions(&[("points", 3), ("xi", 5)])
    }

    /// Differentiates with respect to the Cartesian position that `coordinates` gives, at points as
    /// for [`evaluate`](Self::evaluate), giving `gradients[point][coordinate][component]`.
    ///
    /// On a line or surface in a larger space, this is the gradient along it. It is an error if an
    /// element is collapsed at one of the points.
    pub fn gradient(
        &self,
        coordinates: &Field,
        elements: &[i32],
        xi: &[f64],
        gradients: &mut [f64],
    ) -> Result<()> {
        self.0.gradient(&coordinates.0, elements, xi, gradients).positions(&[
            ("coordinates", 2),
            ("xi", 5),
            ("gradients", 6),
        ])
    }

    /// The integral of each component over the field's elements, placed by `coordinates`.
    ///
    /// The Gauss rule is exact up to `degree` in each direction. Without one, the rule is exact if
    /// the integrand is a polynomial, and is otherwise raised until the result settles.
    pub fn integrate(&self, coordinates: &Field, degree: Option<usize>) -> Result<Vec<f64>> {
        self.0.integrate(&coordinates.0, degree).positions(&[("coordinates", 2)])
    }

    /// The length, area or volume of this coordinate field's elements. Left-handed elements count
    /// as positive. `degree` is as for [`integrate`](Self::integrate).
    pub fn measure(&self, degree: Option<usize>) -> Result<f64> {
        self.0.measure(degree)
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
