//! What any source of a field's values must do, and how a batch of points is shared among threads.
//!
//! The interpreter, formulas, conversions of units and fields on faces implement the trait, so that
//! everything built on an open field works for them as for the kernels.

use super::{OpenField, threads};
use crate::basis::{Basis, Shape};
use crate::error::Result;

/// Gives a field's values. [`OpenField`](super::OpenField) has checked all lengths.
pub(crate) trait Evaluate: Send + Sync {
    /// At `xi[point][direction]` in `elements[point]`, gives `values[point][component]` and
    /// `derivatives[point][direction][component]`. The elements are in the field's domain.
    fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()>;

    /// Does the work of [`OpenField::tabulate`](super::OpenField::tabulate), if there is a better way than
    /// to evaluate the points of one element after another.
    fn tabulate(
        &self,
        _elements: &[i32],
        _xi: &[f64],
        _values: &mut [f64],
        _derivatives: Option<&mut [f64]>,
    ) -> Option<Result<()>> {
        None
    }

    /// The compiled field that gives all the values, if this only adds elements that have faults.
    fn without_faults(&self) -> Option<&OpenField> {
        None
    }

    /// What is known of the field in this element. With it, searches take fewer samples and
    /// integrals need no trials.
    fn polynomial(&self, _element: i32, _shape: Shape) -> Option<Polynomial> {
        None
    }
}

/// Says that a field is a polynomial in each of some equal parts of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial {
    /// The highest power of each xi. Linked directions each have their total degree.
    pub degrees: [usize; 3],
    /// The number of parts along each direction. Linked directions have 1.
    pub pieces: [usize; 3],
}

impl Polynomial {
    pub const CONSTANT: Self = Self { degrees: [0; 3], pieces: [1; 3] };

    pub fn of(basis: &Basis, shape: Shape) -> Option<Self> {
        basis.fits(shape).then(|| Self { degrees: basis.degrees(), pieces: basis.pieces() })
    }

    /// Describes the sum of two such fields.
    pub fn join(self, other: Self) -> Self {
        let multiple = |a: usize, b: usize| {
            let (mut divisor, mut rest) = (a, b);
            while rest > 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            (a / divisor).saturating_mul(b)
        };
        Self {
            degrees: [0, 1, 2].map(|i| self.degrees[i].max(other.degrees[i])),
            pieces: [0, 1, 2].map(|i| multiple(self.pieces[i], other.pieces[i])),
        }
    }
}

/// Elements and the results that belong to them, which are equally many for each.
pub(super) struct Batch<'a> {
    pub elements: &'a [i32],
    pub values: &'a mut [f64],
    pub derivatives: Option<&'a mut [f64]>,
}

impl Batch<'_> {
    /// Shares the work between threads, in parts of at least `fewest` elements. `work` also gets
    /// the position of its part's first element.
    #[inline]
    pub fn share(
        self,
        fewest: usize,
        work: impl Fn(usize, Batch) -> Result<()> + Sync,
    ) -> Result<()> {
        let count = self.elements.len();
        if count <= fewest || threads::thread_count() == 1 {
            return work(0, self);
        }
        let size = threads::job_size(count, fewest);
        let values = self.values.chunks_mut(self.values.len() / count * size);
        let mut derivatives = self.derivatives.map(|all| all.chunks_mut(all.len() / count * size));
        let parts = self.elements.chunks(size).zip(values).map(|(elements, values)| Batch {
            elements,
            values,
            derivatives: derivatives.as_mut().and_then(Iterator::next),
        });
        threads::run(parts.enumerate(), |(i, part)| work(i * size, part)).map(drop)
    }
}
