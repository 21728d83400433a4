//! Changing an element's parameters from one basis to another.
//!
//! Two bases come in and a matrix goes out, for writers whose format lacks a basis. Each new
//! parameter is the old field's value or derivative at a new node. Comparing the two fields at a
//! few points off the nodes then shows whether the change is exact.

use super::jet::Jet;
use super::{Basis, BasisFunction, Factor, MAX_FUNCTIONS};

/// Two different polynomials with simple coefficients do not agree at all of these.
const PROBES: [[f64; 3]; 3] = [
    [0.213_456_7, 0.371_098_3, 0.287_654_1],
    [0.583_217_9, 0.129_875_3, 0.197_531_7],
    [0.157_913_1, 0.241_357_9, 0.561_803_3],
];

impl Basis {
    /// The matrix `[function of to][function of self]` that turns parameters of this basis into
    /// parameters of `to` for the same field. Its whole numbers are exact. There is none unless
    /// `to` spans this basis, or if it would be huge.
    pub fn conversion(&self, to: &Self) -> Option<Vec<f64>> {
        let (own, other) = (self.enclosing_factors(), to.enclosing_factors());
        let may_span = |(&own, &other): (&Factor, &Factor)| match own {
            Factor::NearestGrid(_) => own == other,
            _ => own.degree() <= other.degree() && other.pieces() % own.pieces() == 0,
        };
        if !own.iter().zip(&other).all(may_span) {
            return None;
        }
        let matrix = self.interpolation(to)?;
        let (mut wanted, mut weights) = (vec![0.0; self.len()], vec![0.0; to.len()]);
        let agrees = |xi: &[f64; 3]| {
            self.evaluate(xi, &mut wanted, None);
            to.evaluate(xi, &mut weights, None);
            wanted.iter().enumerate().all(|(function, wanted)| {
                let column = matrix[function..].iter().step_by(self.len());
                let found: f64 = column.zip(&weights).map(|(entry, weight)| entry * weight).sum();
                (found - wanted).abs() < 1e-10
            })
        };
        PROBES.iter().all(agrees).then_some(matrix)
    }

    /// Like [`conversion`](Self::conversion), but the fields need agree only at the nodes of `to`,
    /// in the values and derivatives that it has there.
    pub fn interpolation(&self, to: &Self) -> Option<Vec<f64>> {
        let size = self.len().checked_mul(to.len()).filter(|&size| size <= MAX_FUNCTIONS)?;
        if self.dimension() != to.dimension() {
            return None;
        }
        let mut matrix = Vec::with_capacity(size);
        for &BasisFunction { node, derivative } in to.functions() {
            let at = to.nodes()[node];
            let xi = [0, 1, 2].map(|axis| {
                let mut x = Jet::<8>::constant(at[axis]);
                x.0[1 << axis] = 1.0;
                x
            });
            matrix.extend((0..self.len()).map(|function| {
                let entry = match derivative {
                    0 => self.function(function, at.map(Jet::<1>::constant)).value(),
                    _ => self.function(function, xi).0[usize::from(derivative)],
                };
                // Adding zero turns -0 into 0.
                if (entry - entry.round()).abs() < 1e-13 { entry.round() + 0.0 } else { entry }
            }));
        }
        Some(matrix)
    }
}
