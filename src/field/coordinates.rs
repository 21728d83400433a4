//! Coordinate systems, and their conversion to Cartesian coordinates.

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
}
