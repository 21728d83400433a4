//! A field's methods that take `ndarray` views and return arrays.
//!
//! They size the results and check the shapes, and leave the work to the methods on slices.

use std::borrow::Cow;

use ndarray::{
    Array, Array2, Array3, Array4, ArrayView, AsArray, Dimension, IntoDimension, Ix1, Ix2,
};

use super::Field;
use crate::error::{Result, bail, error};
use crate::field::BlockComponent;
use crate::limits;

/// A place in a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    element: i32,
    xi: [f64; 3],
    dimension: usize,
}

impl Location {
    /// The element's identifier.
    pub fn element(&self) -> i32 {
        self.element
    }

    /// The coordinates within the element, one for each of its dimensions.
    pub fn xi(&self) -> &[f64] {
        &self.xi[..self.dimension]
    }
}

/// The elements of some points, and their xi.
type FlatPoints<'a> = (Cow<'a, [i32]>, Cow<'a, [f64]>);

/// The numbers of a view in row-major order. They are copied only if they do not lie so already.
pub(super) fn flat<'a, T: Copy, D: Dimension>(view: ArrayView<'a, T, D>) -> Cow<'a, [T]> {
    view.to_slice().map_or_else(|| view.iter().copied().collect(), Cow::Borrowed)
}

/// As [`flat`], with the number of rows, for a view that must have `width` columns.
fn rows<'a>(
    view: impl AsArray<'a, f64, Ix2>,
    width: usize,
    name: &str,
) -> Result<(Cow<'a, [f64]>, usize)> {
    let view = view.into();
    let (count, columns) = view.dim();
    if columns != width {
        bail!(Bad(name), "{name} has {columns} columns, not {width}");
    }
    Ok((flat(view), count))
}

/// An array whose contents `fill` supplies in row-major order.
fn filled<T: Clone + Default, D: Dimension>(
    shape: impl IntoDimension<Dim = D>,
    fill: impl FnOnce(&mut [T]) -> Result<()>,
) -> Result<Array<T, D>> {
    let shape = shape.into_dimension();
    let len = limits::product(shape.slice().iter().copied())?;
    let mut values = limits::reserve(len)?;
    values.resize(len, T::default());
    fill(&mut values)?;
    Array::from_shape_vec(shape, values).map_err(|cause| error!(Limit, "{cause}"))
}

impl Field {
    /// The flat elements and xi of points that each have an element of their own.
    fn points<'a>(
        &self,
        elements: impl AsArray<'a, i32, Ix1>,
        xi: impl AsArray<'a, f64, Ix2>,
    ) -> Result<FlatPoints<'a>> {
        let (elements, (xi, count)) = (flat(elements.into()), rows(xi, self.dimension(), "xi")?);
        if count != elements.len() {
            bail!(Bad("xi"), "xi has {count} rows, and there are {} elements", elements.len());
        }
        Ok((elements, xi))
    }

    /// The values as `[point, component]`, at `xi[point, direction]` in `elements[point]`.
    pub fn values<'a>(
        &self,
        elements: impl AsArray<'a, i32, Ix1>,
        xi: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Array2<f64>> {
        let (elements, xi) = self.points(elements, xi)?;
        filled((elements.len(), self.components()), |values| {
            self.0.evaluate(&elements, &xi, values, None)
        })
    }

    /// The [`values`](Self::values), and the derivatives by xi as `[point, direction, component]`.
    pub fn values_and_derivatives<'a>(
        &self,
        elements: impl AsArray<'a, i32, Ix1>,
        xi: impl AsArray<'a, f64, Ix2>,
    ) -> Result<(Array2<f64>, Array3<f64>)> {
        let (elements, xi) = self.points(elements, xi)?;
        let mut values = filled((elements.len(), self.components()), |_| Ok(()))?;
        let derivatives =
            filled((elements.len(), self.dimension(), self.components()), |derivatives| {
                self.0.evaluate(
                    &elements,
                    &xi,
                    values.as_slice_mut().unwrap_or_default(),
                    Some(derivatives),
                )
            })?;
        Ok((values, derivatives))
    }

    /// The values as `[element, point, component]`, at the same `xi[point, direction]` in each of
    /// the elements. This is much faster than [`values`](Self::values).
    pub fn table<'a>(
        &self,
        elements: impl AsArray<'a, i32, Ix1>,
        xi: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Array3<f64>> {
        let (elements, (xi, points)) = (flat(elements.into()), rows(xi, self.dimension(), "xi")?);
        filled((elements.len(), points, self.components()), |values| {
            self.0.tabulate(&elements, &xi, values, None)
        })
    }

    /// The [`table`](Self::table), and the derivatives by xi as `[element, point, direction, component]`.
    pub fn table_and_derivatives<'a>(
        &self,
        elements: impl AsArray<'a, i32, Ix1>,
        xi: impl AsArray<'a, f64, Ix2>,
    ) -> Result<(Array3<f64>, Array4<f64>)> {
        let (elements, (xi, points)) = (flat(elements.into()), rows(xi, self.dimension(), "xi")?);
        let mut values = filled((elements.len(), points, self.components()), |_| Ok(()))?;
        let shape = (elements.len(), points, self.dimension(), self.components());
        let derivatives = filled(shape, |derivatives| {
            self.0.tabulate(
                &elements,
                &xi,
                values.as_slice_mut().unwrap_or_default(),
                Some(derivatives),
            )
        })?;
        Ok((values, derivatives))
    }

    /// The derivatives by the Cartesian position that `coordinates` gives, as
    /// `[point, coordinate, component]`. See [`gradient`](Self::gradient).
    pub fn gradients<'a>(
        &self,
        coordinates: &Field,
        elements: impl AsArray<'a, i32, Ix1>,
        xi: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Array3<f64>> {
        let (elements, xi) = self.points(elements, xi)?;
        filled((elements.len(), coordinates.components(), self.components()), |gradients| {
            self.0.gradient(&coordinates.0, &elements, &xi, gradients)
        })
    }

    /// Where this coordinate field has each of the Cartesian `points[point, component]`, or none
    /// for a point outside the mesh. See [`locate`](Self::locate).
    pub fn locations<'a>(
        &self,
        points: impl AsArray<'a, f64, Ix2>,
    ) -> Result<Vec<Option<Location>>> {
        let ((points, count), dimension) =
            (rows(points, self.components(), "points")?, self.dimension());
        let mut elements = filled(count, |_| Ok(()))?;
        let xi = filled((count, dimension), |xi| {
            self.0.locate(&points, elements.as_slice_mut().unwrap_or_default(), xi)
        })?;
        let mut locations = limits::reserve(count)?;
        locations.extend(elements.into_iter().zip(xi.outer_iter()).map(|(element, own)| {
            let xi = std::array::from_fn(|axis| own.get(axis).copied().unwrap_or_default());
            (element >= 0).then_some(Location { element, xi, dimension })
        }));
        Ok(locations)
    }

    /// The blocks of one component, which is counted from 0. They are for a caller that does its
    /// own arithmetic, and a field that is evaluated by walking its graph has none.
    pub fn blocks(&self, component: usize) -> Result<Vec<FieldBlock<'_>>> {
        let blocks = 0..self.0.blocks().len();
        blocks.map(|block| self.0.block_component(block, component).map(FieldBlock)).collect()
    }
}

/// Elements in which one component of a [`Field`] has one basis.
#[derive(Clone, Copy)]
pub struct FieldBlock<'f>(BlockComponent<'f>);

impl FieldBlock<'_> {
    /// The identifiers of the elements, in ascending order.
    pub fn elements(&self) -> impl Iterator<Item = i32> + '_ {
        self.0.elements.iter()
    }

    /// The basis's name in the standard library, such as `tricubicHermite`, or else in the
    /// extension library.
    pub fn basis(&self) -> String {
        self.0.basis().usual_name()
    }

    /// The weights of the basis functions as `[element, function]`, after scaling.
    pub fn parameters(&self) -> Result<Array2<f64>> {
        filled((self.0.elements.len(), self.0.basis().len()), |out| {
            self.0.parameters(out);
            Ok(())
        })
    }

    /// The nodes as `[element, node of the basis]`, where xi1 varies fastest. It fails if the
    /// values do not come from nodes.
    pub fn connectivity(&self) -> Result<Array2<i32>> {
        filled((self.0.elements.len(), self.0.basis().nodes().len()), |out| {
            self.0.connectivity(out)
        })
    }
}

impl std::fmt::Debug for FieldBlock<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "FieldBlock({} elements of {})", self.0.elements.len(), self.basis())
    }
}
