//! Integrals over elements, by Gauss quadrature.
//!
//! A field, a coordinate field and elements come in, and an integral for each component goes out.
//! Each point's weight is multiplied by the length, area or volume that the tangents span there,
//! and the sums are compensated for rounding.

use std::sync::OnceLock;

use super::evaluate::Polynomial;
use super::folds::{self, Folds};
use super::geometry::{Geometry, Samples, measure};
use super::{OpenField, threads};
use crate::array::Members;
use crate::basis::{Quadrature, Shape};
use crate::error::{Result, bail};
use crate::limits::{self, Limit};

const MAX_DEGREE: usize = 255;

/// The elements of one job. It is fixed, so that the order of the sums is too.
const ELEMENTS_PER_JOB: usize = 256;

/// About how many points are evaluated at once.
const POINTS_PER_STEP: usize = 8192;

/// Two rules that agree to this, relative to the integral of the magnitude, end the trials.
const SETTLED: f64 = 1e-12;

/// The integral of each component of `field`, or of 1 without a field.
pub(super) fn integrate(
    field: Option<&OpenField>,
    geometry: Geometry,
    elements: &Members,
    degree: Option<usize>,
) -> Result<Vec<f64>> {
    if let Some(degree) = degree.filter(|&degree| degree > MAX_DEGREE) {
        bail!(Limit, "a quadrature rule has a degree of at most {MAX_DEGREE}, not {degree}");
    }
    limits::expect_headroom()?;
    let known = |element, shape| {
        let own = field.map_or(Some(Polynomial::CONSTANT), |f| f.polynomial(element, shape));
        [own, geometry.field.polynomial(element, shape)]
    };
    let integrand = Integrand { field, geometry };
    let mut totals = vec![Sum::default(); integrand.components()];
    for (shape, known, elements) in geometry.field.classify(elements, known)? {
        let pieces =
            known.into_iter().flatten().fold(Polynomial::CONSTANT, Polynomial::join).pieces;
        let degrees = degree.map_or_else(|| degrees_to_try(geometry, shape, known), |d| vec![d]);
        let rules: Vec<_> = degrees.iter().map(|_| OnceLock::new()).collect();
        limits::expect_room(
            elements.len().div_ceil(ELEMENTS_PER_JOB) * (256 + size_of_val(&totals[..])),
        )?;
        let parts = threads::run(elements.chunks(ELEMENTS_PER_JOB), |elements| {
            let folds = folds::find(geometry, shape, known[1], elements)?;
            let mut sums: Vec<Sum> = Vec::new();
            for (&degree, rule) in degrees.iter().zip(&rules) {
                let points = pieces.into_iter().chain(vec![degree / 2 + 2; shape.dimension()]);
                let points = limits::product(points)?;
                Limit::UnbackedValues.check(points, "a quadrature rule")?;
                if rule.get().is_none() {
                    limits::expect_room_for::<[f64; 12]>(points)?;
                }
                let rule = rule.get_or_init(|| shape.quadrature(degree, pieces));
                let before = std::mem::replace(&mut sums, integrand.sum(elements, rule, &folds)?);
                let agree =
                    |(a, b): (&Sum, &Sum)| (a.value() - b.value()).abs() <= SETTLED * a.size;
                if !before.is_empty() && sums.iter().zip(&before).all(agree) {
                    break;
                }
            }
            Ok(sums)
        })?;
        for part in parts {
            totals.iter_mut().zip(part).for_each(|(total, sum)| total.add(sum.value()));
        }
    }
    Ok(totals.iter().map(Sum::value).collect())
}

/// The one degree that is exact, or rising degrees if the integrand is no polynomial.
fn degrees_to_try(geometry: Geometry, shape: Shape, known: [Option<Polynomial>; 2]) -> Vec<usize> {
    let dimension = geometry.dimension;
    let [own, placed] = known.map(|known| known.map_or([2; 3], |known| known.degrees));
    // A determinant has one factor for each direction, which is differentiated along it.
    let linked = (0..dimension).filter(|&axis| shape.is_linked(axis)).count();
    let along = |axis: usize| {
        let lost = if shape.is_linked(axis) { linked } else { 1 };
        own[axis] + (dimension * placed[axis]).saturating_sub(lost)
    };
    let first = (0..dimension).map(along).max().unwrap_or(0).min(MAX_DEGREE);
    let is_affine = placed.iter().all(|&p| p <= 1) && (dimension < 2 || linked == dimension);
    if known.iter().all(Option::is_some)
        && !geometry.system.is_curvilinear()
        && (geometry.components == dimension || is_affine)
    {
        return vec![first];
    }
    let last = [0, 127, 63, 31][dimension];
    std::iter::successors(Some(first), |&d| (d < last).then(|| (d + 2 + d / 2).min(last))).collect()
}

/// A sum that keeps what rounding would lose.
#[derive(Clone, Copy, Default)]
struct Sum {
    rounded: f64,
    lost: f64,
    /// The sum of the magnitudes.
    size: f64,
}

impl Sum {
    #[inline]
    fn add(&mut self, term: f64) {
        let sum = self.rounded + term;
        let taken = sum - self.rounded;
        self.lost += (self.rounded - (sum - taken)) + (term - taken);
        self.rounded = sum;
        self.size += term.abs();
    }

    fn value(&self) -> f64 {
        if self.rounded.is_finite() { self.rounded + self.lost } else { self.rounded }
    }
}

struct Integrand<'a> {
    field: Option<&'a OpenField>,
    geometry: Geometry<'a>,
}

impl Integrand<'_> {
    fn components(&self) -> usize {
        self.field.map_or(1, OpenField::components)
    }

    fn sum(&self, elements: &[i32], rule: &Quadrature, folds: &Folds) -> Result<Vec<Sum>> {
        let (dimension, components) = (self.geometry.dimension, self.components());
        let mut sums = vec![Sum::default(); components];
        let (mut own, mut placed) = (Samples::default(), Samples::default());
        for (step, weights) in rule.weights.chunks(POINTS_PER_STEP).enumerate() {
            let xi =
                &rule.points[step * POINTS_PER_STEP * dimension..][..weights.len() * dimension];
            for elements in elements.chunks((POINTS_PER_STEP / weights.len()).next_multiple_of(8)) {
                placed.tabulate(self.geometry.field, elements, xi, true)?;
                match self.field {
                    Some(field) => own.tabulate(field, elements, xi, false)?,
                    None => own.values.resize(elements.len() * weights.len(), 1.0),
                }
                let values = own.values.chunks(components.max(1));
                for (point, (values, weight)) in values.zip(weights.iter().cycle()).enumerate() {
                    let tangents = self.geometry.frame(&placed, point).1;
                    let mut weight = weight * measure(&tangents, dimension);
                    if !folds.is_empty()
                        && let Some(fold) = folds.get(&elements[point / weights.len()])
                    {
                        weight *= fold.sign(&tangents);
                    }
                    sums.iter_mut().zip(values).for_each(|(sum, value)| sum.add(weight * value));
                }
            }
        }
        Ok(sums)
    }
}
