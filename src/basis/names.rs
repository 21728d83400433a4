//! The names of bases: our own, which files keep, and those of FieldML's standard library.
//!
//! A name comes in and a basis goes out, or the reverse. A standard interpolator may list its
//! parameters in another order than ours, so its name also gives that order.

use super::{Basis, Construction, Factor, Shape, Special};
use crate::error::{Result, error};

const PLAIN_FACTORS: [(&str, Factor); 5] = [
    ("constant", Factor::Constant),
    ("cubicHermite", Factor::CubicHermite),
    ("lagrangeHermite", Factor::LagrangeHermite),
    ("hermiteLagrange", Factor::HermiteLagrange),
    ("hermiteSerendipity", Factor::HermiteSerendipity),
];

const SPECIALS: [(&str, Special); 6] = [
    ("quadrilateral8", Special::Quadrilateral8),
    ("hexahedron20", Special::Hexahedron20),
    ("hexahedron24", Special::Hexahedron24),
    ("wedge15", Special::Wedge15),
    ("pyramid5", Special::Pyramid5),
    ("pyramid13", Special::Pyramid13),
];

/// The standard bases whose parameters are in our order. For each shape, smaller ones come first.
const STANDARD: [(&str, &[Factor]); 18] = {
    use Factor::{CubicHermite, Lagrange, Simplex};
    [
        ("linearLagrange", &[Lagrange(1)]),
        ("quadraticLagrange", &[Lagrange(2)]),
        ("cubicLagrange", &[Lagrange(3)]),
        ("bilinearLagrange", &[Lagrange(1); 2]),
        ("biquadraticLagrange", &[Lagrange(2); 2]),
        ("bicubicLagrange", &[Lagrange(3); 2]),
        ("trilinearLagrange", &[Lagrange(1); 3]),
        ("triquadraticLagrange", &[Lagrange(2); 3]),
        ("tricubicLagrange", &[Lagrange(3); 3]),
        ("cubicHermite", &[CubicHermite]),
        ("bicubicHermite", &[CubicHermite; 2]),
        ("tricubicHermite", &[CubicHermite; 3]),
        ("bilinearSimplex", &[Simplex(1); 2]),
        ("biquadraticSimplex", &[Simplex(2); 2]),
        ("trilinearSimplex", &[Simplex(1); 3]),
        ("triquadraticSimplex", &[Simplex(2); 3]),
        ("trilinearWedge12", &[Simplex(1), Simplex(1), Lagrange(1)]),
        ("triquadraticWedge12", &[Simplex(2), Simplex(2), Lagrange(2)]),
    ]
};

/// The other standard bases, with the position of each of our functions among their parameters.
const REORDERED: [(&str, &[usize]); 3] = [
    ("biquadraticSimplex.vtk", &[0, 3, 1, 5, 4, 2]),
    ("triquadraticSimplex.vtk", &[0, 4, 1, 6, 5, 2, 7, 8, 9, 3]),
    ("triquadraticSimplex.zienkiewicz", &[0, 4, 1, 5, 7, 2, 6, 9, 8, 3]),
];

fn name_in<T: PartialEq>(table: &[(&'static str, T)], item: &T) -> Option<&'static str> {
    table.iter().find(|(_, other)| other == item).map(|&(name, _)| name)
}

fn item_in<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|&&(other, _)| other == name).map(|&(_, item)| item)
}

/// Splits `grid12` into its word and its number.
fn numbered(name: &str) -> Option<(&str, usize)> {
    let (word, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    Some((word, digits.parse().ok()?))
}

impl Factor {
    fn name(self) -> String {
        match self {
            Self::Lagrange(degree) => format!("lagrange{degree}"),
            Self::Simplex(degree) => format!("simplex{degree}"),
            Self::Grid(cells) => format!("grid{cells}"),
            Self::NearestGrid(cells) => format!("nearestGrid{cells}"),
            plain => name_in(&PLAIN_FACTORS, &plain).unwrap_or_default().to_owned(),
        }
    }

    fn from_name(name: &str) -> Option<Self> {
        match numbered(name) {
            Some(("lagrange", degree)) => Some(Self::Lagrange(degree)),
            Some(("simplex", degree)) => Some(Self::Simplex(degree)),
            Some(("grid", cells)) => Some(Self::Grid(cells)),
            Some(("nearestGrid", cells)) => Some(Self::NearestGrid(cells)),
            _ => item_in(&PLAIN_FACTORS, name),
        }
    }
}

impl Basis {
    /// The factors joined by `*`, as in `cubicHermite*simplex2*simplex2`, or one word such as
    /// `point`, `wedge15` or `polygon7`. Files keep these names, so they must never change.
    pub fn name(&self) -> String {
        match &self.0.kind {
            Construction::Product(factors) if factors.is_empty() => "point".to_owned(),
            Construction::Product(factors) => {
                factors.iter().map(|factor| factor.name()).collect::<Vec<_>>().join("*")
            }
            Construction::Special(Special::Polygon(nodes)) => format!("polygon{nodes}"),
            Construction::Special(special) => {
                name_in(&SPECIALS, special).unwrap_or_default().to_owned()
            }
        }
    }

    /// The basis with this [`name`](Self::name) or [`standard_name`](Self::standard_name).
    pub fn parse(name: &str) -> Result<Self> {
        let basis = if name == "point" {
            Self::product(&[])
        } else if let Some(factors) = item_in(&STANDARD, name) {
            Self::product(factors)
        } else if let Some(special) = item_in(&SPECIALS, name) {
            Self::special(special)
        } else if let Some(("polygon", nodes)) = numbered(name) {
            Self::special(Special::Polygon(nodes))
        } else {
            let factors: Option<Vec<_>> = name.split('*').map(Factor::from_name).collect();
            Self::product(&factors.ok_or_else(|| {
                error!(
                    Unsupported,
                    "\"{name}\" is no basis; expected a name such as \"trilinearLagrange\", \
                     \"cubicHermite*lagrange1\" or \"hexahedron20\""
                )
            })?)
        };
        basis.map_err(|error| error.context(format_args!("basis \"{name}\"")))
    }

    /// The basis of a standard interpolator, named without `interpolator.Nd.unit.` and `Scaled`,
    /// and the position of each of its functions among the interpolator's parameters.
    pub fn standard(name: &str) -> Option<(Self, Vec<usize>)> {
        let order = item_in(&REORDERED, name);
        let plain = if order.is_some() { name.split('.').next()? } else { name };
        let basis = Self::product(item_in(&STANDARD, plain)?).ok()?;
        let order = order.map_or_else(|| (0..basis.len()).collect(), <[usize]>::to_vec);
        Some((basis, order))
    }

    /// The standard name if there is one, and otherwise the [`name`](Self::name).
    pub fn usual_name(&self) -> String {
        self.standard_name().map_or_else(|| self.name(), String::from)
    }

    /// The name of the standard interpolator with these functions in this order.
    pub fn standard_name(&self) -> Option<&'static str> {
        let factors = self.factors()?;
        STANDARD.iter().find(|(_, other)| *other == factors).map(|&(name, _)| name)
    }

    /// The smallest standard basis for the shape's [`chart`](Shape::chart) that spans this one.
    /// It is Hermite if it can be and this one has a Hermite factor.
    pub fn to_standard(&self, shape: Shape) -> Option<Self> {
        let is_hermite =
            |basis: &Self| basis.factors().into_iter().flatten().any(|f| f.is_hermite());
        let mut candidates: Vec<Self> =
            STANDARD.iter().filter_map(|(_, factors)| Self::product(factors).ok()).collect();
        candidates.retain(|candidate| candidate.shape() == shape.chart());
        candidates.sort_by_key(|candidate| is_hermite(candidate) != is_hermite(self));
        candidates.into_iter().find(|candidate| self.conversion(candidate).is_some())
    }
}
