//! Numbers that carry their derivatives, so that each basis function is written only once.
//!
//! A formula that is given jets in place of xi returns its value and its exact derivatives
//! together. This is forward automatic differentiation, with the mixed derivatives that Hermite
//! bases need.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

/// Entry `k` is the derivative with respect to each variable whose bit is set in `k`. So `N` is 1
/// for a plain value, 2 with one derivative, and 8 with all the mixed derivatives in three.
#[derive(Clone, Copy)]
pub(super) struct Jet<const N: usize>(pub [f64; N]);

impl<const N: usize> Jet<N> {
    pub fn constant(value: f64) -> Self {
        let mut entries = [0.0; N];
        entries[0] = value;
        Self(entries)
    }

    pub fn value(self) -> f64 {
        self.0[0]
    }

    /// One minus this.
    pub fn complement(self) -> Self {
        Self::constant(1.0) - self
    }
}

impl<const N: usize> Add for Jet<N> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl<const N: usize> Sub for Jet<N> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl<const N: usize> Mul for Jet<N> {
    type Output = Self;
    /// The product rule: each way of sharing the variables between the two sides gives a term.
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|k| {
            let mut sum = self.0[0] * other.0[k];
            let mut share = k;
            while share > 0 {
                sum += self.0[share] * other.0[k ^ share];
                share = (share - 1) & k;
            }
            sum
        }))
    }
}

impl<const N: usize> Sub<f64> for Jet<N> {
    type Output = Self;
    fn sub(mut self, other: f64) -> Self {
        self.0[0] -= other;
        self
    }
}

impl<const N: usize> Mul<f64> for Jet<N> {
    type Output = Self;
    fn mul(self, other: f64) -> Self {
        Self(self.0.map(|entry| entry * other))
    }
}

impl<const N: usize> Div<f64> for Jet<N> {
    type Output = Self;
    fn div(self, other: f64) -> Self {
        Self(self.0.map(|entry| entry / other))
    }
}
