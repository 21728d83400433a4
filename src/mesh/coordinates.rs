//! Coordinate systems, and their conversion to Cartesian coordinates.
//!
//! A field is interpolated in its own system. Searches, gradients, integrals and viewers need
//! Cartesian positions, which come from here with their derivatives.

use crate::error::Result;
use crate::limits;

/// What a field's components mean. Angles are in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum CoordinateSystem {
    #[default]
    Cartesian,
    /// r, theta, z
    Cylindrical,
    /// r, theta, and the elevation from the xy plane
    Spherical,
    /// lambda, mu, theta
    Prolate { focus: f64 },
    /// lambda, mu, theta
    Oblate { focus: f64 },
    /// Rotation angles, which are no position.
    Fibre,
}

impl CoordinateSystem {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cartesian => "rectangular cartesian",
            Self::Cylindrical => "cylindrical polar",
            Self::Spherical => "spherical polar",
            Self::Prolate { .. } => "prolate spheroidal",
            Self::Oblate { .. } => "oblate spheroidal",
            Self::Fibre => "fibre",
        }
    }

    /// The system with this [`name`](Self::name). Only spheroidal systems use `focus`.
    pub fn from_name(name: &str, focus: f64) -> Option<Self> {
        use CoordinateSystem::*;
        [Cartesian, Cylindrical, Spherical, Prolate { focus }, Oblate { focus }, Fibre]
            .into_iter()
            .find(|system| system.name() == name)
    }

    pub fn focus(self) -> Option<f64> {
        match self {
            Self::Prolate { focus } | Self::Oblate { focus } => Some(focus),
            _ => None,
        }
    }

    /// Whether the components must be converted to give a Cartesian position.
    pub fn is_curvilinear(self) -> bool {
        !matches!(self, Self::Cartesian | Self::Fibre)
    }

    /// Whether a component, counted from 0, is in the field's unit, and not an angle in radians.
    pub fn is_length(self, component: usize) -> bool {
        match self {
            Self::Cartesian | Self::Fibre => true,
            Self::Cylindrical => component != 1,
            Self::Spherical => component == 0,
            Self::Prolate { .. } | Self::Oblate { .. } => false,
        }
    }

    /// Cartesian points from rows of `width` components, and the number of their coordinates.
    pub fn to_cartesian_rows(self, values: Vec<f64>, width: usize) -> Result<(Vec<f64>, usize)> {
        if !self.is_curvilinear() {
            return Ok((values, width));
        }
        let convert =
            |row: &[f64]| self.to_cartesian([0, 1, 2].map(|i| *row.get(i).unwrap_or(&0.0))).0;
        Ok((limits::collect(values.chunks(width).flat_map(convert))?, 3))
    }

    /// The Cartesian position of these components, of which missing ones are given as zeros, and
    /// its derivatives `[component][x, y, z]`. Fibre angles come back as they are.
    pub fn to_cartesian(self, [a, b, c]: [f64; 3]) -> ([f64; 3], [[f64; 3]; 3]) {
        let ((sin_b, cos_b), (sin_c, cos_c)) = (b.sin_cos(), c.sin_cos());
        match self {
            Self::Cartesian | Self::Fibre => {
                ([a, b, c], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
            }
            Self::Cylindrical => {
                let (x, y) = (a * cos_b, a * sin_b);
                ([x, y, c], [[cos_b, sin_b, 0.0], [-y, x, 0.0], [0.0, 0.0, 1.0]])
            }
            Self::Spherical => {
                let outward = [cos_c * cos_b, cos_c * sin_b, sin_c];
                let [x, y, z] = outward.map(|part| a * part);
                ([x, y, z], [outward, [-y, x, 0.0], [-z * cos_b, -z * sin_b, a * cos_c]])
            }
            Self::Prolate { focus } => {
                let (sinh, cosh) = (focus * a.sinh(), focus * a.cosh());
                let place = |along: f64, out: f64| [along, out * cos_c, out * sin_c];
                let [x, y, z] = place(cosh * cos_b, sinh * sin_b);
                let by_a = place(sinh * cos_b, cosh * sin_b);
                ([x, y, z], [by_a, place(-cosh * sin_b, sinh * cos_b), [0.0, -z, y]])
            }
            Self::Oblate { focus } => {
                let (sinh, cosh) = (focus * a.sinh(), focus * a.cosh());
                let place = |along: f64, out: f64| [out * sin_c, along, out * cos_c];
                let [x, y, z] = place(sinh * sin_b, cosh * cos_b);
                let by_a = place(cosh * sin_b, sinh * cos_b);
                ([x, y, z], [by_a, place(sinh * cos_b, -cosh * sin_b), [z, 0.0, -x]])
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::CoordinateSystem::*;

    #[test]
    fn positions_and_their_derivatives_are_right() {
        let at @ [a, b, c] = [0.7_f64, 0.4, 2.1];
        let (sinh, cosh) = (3.0 * a.sinh(), 3.0 * a.cosh());
        for (system, expected) in [
            (Cylindrical, [a * b.cos(), a * b.sin(), c]),
            (Spherical, [a * c.cos() * b.cos(), a * c.cos() * b.sin(), a * c.sin()]),
            (
                Prolate { focus: 3.0 },
                [cosh * b.cos(), sinh * b.sin() * c.cos(), sinh * b.sin() * c.sin()],
            ),
            (
                Oblate { focus: 3.0 },
                [cosh * b.cos() * c.sin(), sinh * b.sin(), cosh * b.cos() * c.cos()],
            ),
        ] {
            let (position, slopes) = system.to_cartesian(at);
            for (component, i) in (0..9).map(|n| (n / 3, n % 3)) {
                let mut moved = at;
                moved[component] += 1e-7;
                let estimate = (system.to_cartesian(moved).0[i] - position[i]) / 1e-7;
                assert!((position[i] - expected[i]).abs() < 1e-14, "{system:?}");
                assert!((slopes[component][i] - estimate).abs() < 1e-6, "{system:?}");
            }
        }
    }
}
