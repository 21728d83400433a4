//! Open fields: the one way in to evaluating, locating and integrating.
//!
//! `open` makes an [`OpenField`] from a graph. Its values come from the kernels if the graph lowers
//! to blocks, and otherwise from something that implements [`Evaluate`]. Locating, gradients and
//! integrals are built on those values alone, so they work for every field.

mod blocks;
mod computed;
mod evaluate;
mod faces;
mod folds;
mod geometry;
mod gradient;
mod integrate;
mod kernel;
mod locate;
mod open;
#[cfg(test)]
mod tests;
mod threads;
mod units;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use blocks::BlockComponent;
pub(crate) use evaluate::{Evaluate, Polynomial};
#[cfg(test)]
pub(crate) use kernel::for_each_level;
pub use open::FieldOptions;
pub use threads::set_thread_count;

use self::evaluate::Batch;
use self::geometry::Geometry;
use self::kernel::{Kernel, Outside};
use self::locate::Locator;
use crate::array::Members;
use crate::basis::Shape;
use crate::error::{Error, Result, bail, error};
use crate::graph::Structure;
use crate::limits;
use crate::mesh::{CompiledField, CoordinateSystem, Domain};

/// The fewest points that are worth handing to another thread.
const POINTS_PER_JOB: usize = 4096;

/// A field on a mesh at one time. Clones share it, and any number of threads may use it.
#[derive(Clone)]
pub(crate) struct OpenField(Arc<Inner>);

struct Inner {
    info: FieldInfo,
    backend: Backend,
    /// What the blocks were lowered from, if they come from a graph.
    structure: Option<Arc<Structure>>,
    locator: OnceLock<Locator>,
}

enum Backend {
    Compiled(Kernel),
    General(Box<dyn Evaluate>),
}

pub(crate) struct FieldInfo {
    pub name: String,
    pub components: usize,
    pub system: CoordinateSystem,
    pub domain: Domain,
    /// Equal for fields on one mesh.
    pub mesh: usize,
    /// The error for an element outside the domain.
    pub explain: Box<dyn Fn(i32) -> Error + Send + Sync>,
}

impl OpenField {
    fn compiled(
        info: FieldInfo,
        field: CompiledField,
        structure: Option<Arc<Structure>>,
    ) -> Result<Self> {
        let backend = Backend::Compiled(Kernel::new(field, &info.domain, info.components)?);
        Ok(Self(Arc::new(Inner { info, backend, structure, locator: OnceLock::new() })))
    }

    pub(crate) fn general(info: FieldInfo, source: Box<dyn Evaluate>) -> Self {
        let backend = Backend::General(source);
        Self(Arc::new(Inner { info, backend, structure: None, locator: OnceLock::new() }))
    }

    /// The field without the elements that have faults.
    fn sound(&self) -> &Self {
        match &self.0.backend {
            Backend::General(source) => source.without_faults().unwrap_or(self),
            Backend::Compiled(_) => self,
        }
    }

    pub(crate) fn info(&self) -> &FieldInfo {
        &self.0.info
    }

    pub(crate) fn as_compiled(&self) -> Option<&CompiledField> {
        match &self.0.backend {
            Backend::Compiled(kernel) => Some(kernel.field()),
            Backend::General(_) => None,
        }
    }

    pub fn name(&self) -> &str {
        &self.info().name
    }

    /// The number of xi coordinates.
    pub fn dimension(&self) -> usize {
        self.info().domain.dimension
    }

    pub fn components(&self) -> usize {
        self.info().components
    }

    pub fn elements(&self) -> impl Iterator<Item = i32> + '_ {
        self.info().domain.elements.iter()
    }

    pub fn shape(&self, element: i32) -> Result<Shape> {
        let found = self.info().domain.shapes.iter().find(|(_, members)| members.contains(element));
        found.map(|&(shape, _)| shape).ok_or_else(|| self.explain(Outside(element)))
    }

    pub fn is_compiled(&self) -> bool {
        self.as_compiled().is_some()
    }

    /// From `xi[point][direction]` to `values[point][component]` and
    /// `derivatives[point][direction][component]`.
    pub fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let (count, dimension) = (elements.len(), self.dimension());
        self.check_length("xi", xi.len(), [count, dimension])?;
        let batch = self.batch(elements, 1, values, derivatives)?;
        if batch.values.is_empty() {
            return Ok(());
        }
        batch.share(POINTS_PER_JOB, |first, batch| {
            self.evaluate_batch(&xi[first * dimension..][..batch.elements.len() * dimension], batch)
        })
    }

    #[inline]
    fn evaluate_batch(&self, xi: &[f64], batch: Batch) -> Result<()> {
        match &self.0.backend {
            Backend::Compiled(kernel) => kernel.evaluate(xi, batch).map_err(|e| self.explain(e)),
            Backend::General(source) => {
                let domain = &self.info().domain.elements;
                if let Some(&element) = batch.elements.iter().find(|&&e| !domain.contains(e)) {
                    return Err(self.explain(Outside(element)));
                }
                source.evaluate(batch.elements, xi, batch.values, batch.derivatives)
            }
        }
    }

    /// Evaluates at the same points in each element. The results have the element as a first index.
    pub fn tabulate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let (dimension, components) = (self.dimension(), self.components());
        let points = match dimension {
            0 => values.len().checked_div(elements.len().saturating_mul(components)).unwrap_or(0),
            _ => xi.len() / dimension,
        };
        self.check_length("xi", xi.len(), [points, dimension])?;
        let batch = self.batch(elements, points, values, derivatives)?;
        if batch.values.is_empty() {
            return Ok(());
        }
        let fewest = POINTS_PER_JOB.div_ceil(points);
        if let Backend::Compiled(kernel) = &self.0.backend
            && let Some(tables) = kernel.tables(xi, points, &batch)?
        {
            let work = |_, batch: Batch| tables.tabulate(batch).map_err(|e| self.explain(e));
            return batch.share(8 * fewest, work);
        }
        batch.share(fewest, |_, Batch { elements, values, mut derivatives }| {
            const STEP: usize = 128;
            if let Backend::General(source) = &self.0.backend
                && let Some(done) =
                    source.tabulate(elements, xi, values, derivatives.as_deref_mut())
            {
                return done;
            }
            for (i, &element) in elements.iter().enumerate() {
                for first in (0..points).step_by(STEP) {
                    let count = STEP.min(points - first);
                    let (start, len) = ((i * points + first) * components, count * components);
                    let part = Batch {
                        elements: &[element; STEP][..count],
                        values: &mut values[start..][..len],
                        derivatives: (derivatives.as_deref_mut())
                            .map(|all| &mut all[start * dimension..][..len * dimension]),
                    };
                    self.evaluate_batch(&xi[first * dimension..][..count * dimension], part)?;
                }
            }
            Ok(())
        })
    }

    /// Finds Cartesian `points[point][component]`. One outside gets the element -1 and NaN for xi.
    pub fn locate(&self, points: &[f64], elements: &mut [i32], xi: &mut [f64]) -> Result<()> {
        let geometry = Geometry::with_own_axes(self)?;
        self.check_length("points", points.len(), [elements.len(), self.components()])?;
        self.check_length("xi", xi.len(), [elements.len(), self.dimension()])?;
        if elements.is_empty() {
            return Ok(());
        }
        // Threads that race here each build the same index. None waits, and no failure is kept.
        let locator = match self.0.locator.get() {
            Some(locator) => locator,
            None => {
                limits::expect_headroom()?;
                let built = Locator::new(geometry)?;
                self.0.locator.get_or_init(|| built)
            }
        };
        locator.locate(geometry, points, elements, xi)
    }

    /// Gives `gradients[point][coordinate][component]`, with respect to Cartesian position.
    pub fn gradient(
        &self,
        coordinates: &OpenField,
        elements: &[i32],
        xi: &[f64],
        gradients: &mut [f64],
    ) -> Result<()> {
        self.check_mesh(coordinates)?;
        let geometry = Geometry::with_own_axes(coordinates)?;
        self.check_length("xi", xi.len(), [elements.len(), self.dimension()])?;
        let extents = [elements.len(), coordinates.components(), self.components()];
        self.check_length("gradients", gradients.len(), extents)?;
        if gradients.is_empty() {
            return Ok(());
        }
        let batch = Batch { elements, values: gradients, derivatives: None };
        batch.share(POINTS_PER_JOB, |first, Batch { elements, values, .. }| {
            gradient::gradient(self, geometry, elements, &xi[first * self.dimension()..], values)
        })
    }

    /// The integral of each component, by a rule that is exact up to `degree` or else settles.
    pub fn integrate(&self, coordinates: &OpenField, degree: Option<usize>) -> Result<Vec<f64>> {
        self.integrate_over(coordinates, &self.info().domain.elements, degree)
    }

    pub(crate) fn integrate_over(
        &self,
        coordinates: &OpenField,
        elements: &Members,
        degree: Option<usize>,
    ) -> Result<Vec<f64>> {
        self.check_mesh(coordinates)?;
        integrate::integrate(Some(self), Geometry::new(coordinates)?, elements, degree)
    }

    /// The length, area or volume of this coordinate field's elements.
    pub fn measure(&self, degree: Option<usize>) -> Result<f64> {
        self.measure_over(&self.info().domain.elements, degree)
    }

    pub(crate) fn measure_over(&self, elements: &Members, degree: Option<usize>) -> Result<f64> {
        Ok(integrate::integrate(None, Geometry::new(self)?, elements, degree)?[0])
    }

    pub(crate) fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
        match &self.0.backend {
            Backend::Compiled(kernel) => kernel.polynomial(element, shape),
            Backend::General(source) => source.polynomial(element, shape),
        }
    }

    /// The first of the compiled blocks that have the same bases as this element's.
    pub(crate) fn family(&self, element: i32) -> Option<usize> {
        match &self.0.backend {
            Backend::Compiled(kernel) => kernel.family(element),
            Backend::General(_) => None,
        }
    }

    /// Divides elements by their shape and by a key, keeping their order within each class.
    pub(crate) fn classify<K: PartialEq>(
        &self,
        elements: &Members,
        key: impl Fn(i32, Shape) -> K,
    ) -> Result<Vec<(Shape, K, Vec<i32>)>> {
        let mut classes: Vec<(Shape, K, Vec<i32>)> = Vec::new();
        for element in elements.iter() {
            let mut shapes = self.info().domain.shapes.iter();
            let Some(&(shape, _)) = shapes.find(|(_, members)| members.contains(element)) else {
                return Err(self.explain(Outside(element)));
            };
            let key = key(element, shape);
            match classes.iter_mut().find(|class| class.0 == shape && class.1 == key) {
                Some(class) => limits::push(&mut class.2, element)?,
                None => classes.push((shape, key, vec![element])),
            }
        }
        Ok(classes)
    }

    fn explain(&self, Outside(element): Outside) -> Error {
        (self.info().explain)(element)
    }

    /// Checks the results' lengths.
    #[inline]
    fn batch<'a>(
        &self,
        elements: &'a [i32],
        points: usize,
        values: &'a mut [f64],
        derivatives: Option<&'a mut [f64]>,
    ) -> Result<Batch<'a>> {
        let (count, components) = (elements.len().saturating_mul(points), self.components());
        self.check_length("values", values.len(), [count, components])?;
        if let Some(derivatives) = &derivatives {
            let extents = [count, self.dimension(), components];
            self.check_length("derivatives", derivatives.len(), extents)?;
        }
        // A test of the slice's own length would read that of `None` too, which valgrind reports.
        Ok(Batch { elements, values, derivatives: derivatives.filter(|_| self.dimension() > 0) })
    }

    #[inline]
    fn check_length<const N: usize>(
        &self,
        what: &str,
        len: usize,
        extents: [usize; N],
    ) -> Result<()> {
        if extents.into_iter().fold(1, usize::saturating_mul) != len {
            return Err(self.wrong_length(what, len, &extents));
        }
        Ok(())
    }

    #[cold]
    fn wrong_length(&self, what: &str, len: usize, extents: &[usize]) -> Error {
        let extents: Vec<_> = extents.iter().map(usize::to_string).collect();
        let (name, extents) = (self.name(), extents.join(" x "));
        error!(Bad(what), "field \"{name}\": {what} has {len} numbers, not {extents}")
    }

    fn check_mesh(&self, coordinates: &OpenField) -> Result<()> {
        if self.info().mesh != coordinates.info().mesh
            || self.dimension() != coordinates.dimension()
        {
            let (name, other) = (self.name(), coordinates.name());
            bail!(
                Bad("coordinates"),
                "field \"{name}\" and coordinates \"{other}\" are on different meshes"
            );
        }
        Ok(())
    }
}

impl fmt::Debug for OpenField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field")
            .field("name", &self.name())
            .field("dimension", &self.dimension())
            .field("components", &self.components())
            .finish_non_exhaustive()
    }
}
