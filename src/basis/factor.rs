//! Bases that are products of one factor for each direction.
//!
//! A list of factors (Lagrange, Hermite, simplex or grid) comes in, and the basis's nodes,
//! functions and their values go out. This is how EX names bases, and it covers nearly all that are
//! in use.

use super::jet::Jet;
use super::{BasisFunction, BasisTables, MAX_DEGREE, MAX_FUNCTIONS};
use crate::error::{Result, bail};

/// How a product basis varies along one direction. Nodes are evenly spaced from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Factor {
    Constant,
    /// Of this degree, from 1.
    Lagrange(usize),
    CubicHermite,
    /// Quadratic, with a value at 0, and a value and a slope at 1.
    LagrangeHermite,
    /// Quadratic, with a value and a slope at 0, and a value at 1.
    HermiteLagrange,
    /// Of this degree, from 1, and linked with the other simplex factors.
    Simplex(usize),
    /// Cubic Hermite without derivatives across the other serendipity factors.
    HermiteSerendipity,
    /// Linear in each of this many equal cells. The end cells extend beyond the element.
    Grid(usize),
    /// The value at the nearest node of a grid of this many cells. Halfway, the upper node counts.
    NearestGrid(usize),
}

impl Factor {
    /// The number of nodes along the direction.
    pub fn nodes(self) -> usize {
        match self {
            Self::Constant => 1,
            Self::Lagrange(n) | Self::Simplex(n) | Self::Grid(n) | Self::NearestGrid(n) => n + 1,
            _ => 2,
        }
    }

    /// Whether the node at this place has a derivative along the direction.
    pub fn has_slope(self, place: usize) -> bool {
        match self {
            Self::CubicHermite | Self::HermiteSerendipity => true,
            Self::LagrangeHermite => place == 1,
            Self::HermiteLagrange => place == 0,
            _ => false,
        }
    }

    pub fn is_hermite(self) -> bool {
        self.has_slope(0) || self.has_slope(1)
    }

    pub fn is_linked(self) -> bool {
        matches!(self, Self::Simplex(_) | Self::HermiteSerendipity)
    }

    pub fn degree(self) -> usize {
        match self {
            Self::Constant | Self::NearestGrid(_) => 0,
            Self::Grid(_) => 1,
            Self::LagrangeHermite | Self::HermiteLagrange => 2,
            Self::CubicHermite | Self::HermiteSerendipity => 3,
            Self::Lagrange(degree) | Self::Simplex(degree) => degree,
        }
    }

    pub(super) fn pieces(self) -> usize {
        match self {
            Self::Grid(cells) => cells,
            Self::NearestGrid(cells) => 2 * cells,
            _ => 1,
        }
    }

    /// The cell of a grid that holds `xi`. A boundary belongs to the cell above it.
    #[inline]
    pub fn grid_cell(cells: usize, xi: f64) -> usize {
        ((xi * cells as f64) as usize).min(cells - 1)
    }

    /// The node of a grid that is nearest to `xi`.
    #[inline]
    pub fn nearest_node(cells: usize, xi: f64) -> usize {
        ((xi * cells as f64 + 0.5) as usize).min(cells)
    }

    /// The function of a node's value or slope. For a linked factor, it is only the part that
    /// depends on this direction alone.
    pub(super) fn function<const N: usize>(self, place: usize, slope: bool, x: Jet<N>) -> Jet<N> {
        let (zero, one) = (Jet::constant(0.0), Jet::constant(1.0));
        let y = x.complement();
        match (self, place, slope) {
            (Self::Constant, ..) => one,
            (Self::Lagrange(degree), ..) => {
                rising(degree, place, x) * rising(degree, degree - place, y)
            }
            (Self::Simplex(degree), ..) => rising(degree, place, x),
            (Self::CubicHermite | Self::HermiteSerendipity, ..) => match (place, slope) {
                (0, false) => y * y * (one + x * 2.0),
                (0, true) => x * y * y,
                (_, false) => x * x * (one + y * 2.0),
                (_, true) => x * x * (x - 1.0),
            },
            (Self::LagrangeHermite, 0, _) => y * y,
            (Self::LagrangeHermite, _, false) => one - y * y,
            (Self::LagrangeHermite, _, true) => x * (x - 1.0),
            (Self::HermiteLagrange, 0, false) => one - x * x,
            (Self::HermiteLagrange, 0, true) => x * y,
            (Self::HermiteLagrange, ..) => x * x,
            (Self::Grid(cells), ..) => {
                let cell = Self::grid_cell(cells, x.value());
                match place.checked_sub(cell) {
                    Some(end @ (0 | 1)) => linear(end, x * cells as f64 - cell as f64),
                    _ => zero,
                }
            }
            (Self::NearestGrid(cells), ..) => {
                Jet::constant(f64::from(place == Self::nearest_node(cells, x.value())))
            }
        }
    }
}

/// The line that is 1 at this end, 0 or 1, and 0 at the other.
pub(super) fn linear<const N: usize>(end: usize, x: Jet<N>) -> Jet<N> {
    if end == 0 { x.complement() } else { x }
}

/// The polynomial that is 1 at `place / degree`, and 0 at each such point below it.
fn rising<const N: usize>(degree: usize, place: usize, x: Jet<N>) -> Jet<N> {
    (0..place).fold(Jet::constant(1.0), |product, below| {
        product * (x * degree as f64 - below as f64) / (below + 1) as f64
    })
}

/// The function of the node at `place` for this derivative.
pub(super) fn product<const N: usize>(
    factors: &[Factor],
    place: [usize; 3],
    derivative: u8,
    xi: [Jet<N>; 3],
) -> Jet<N> {
    let one = Jet::constant(1.0);
    let slope = |axis: usize| derivative >> axis & 1 == 1;
    let along = |axis: usize| factors[axis].function(place[axis], slope(axis), xi[axis]);
    let axes = 0..factors.len();
    let linked = axes.clone().filter(|&axis| factors[axis].is_linked());
    let free = axes.filter(|&axis| !factors[axis].is_linked()).fold(one, |p, axis| p * along(axis));
    match linked.clone().next().map(|axis| factors[axis]) {
        None => free,
        Some(Factor::Simplex(degree)) => {
            let rest = linked.clone().fold(one, |rest, axis| rest - xi[axis]);
            let rest_place = degree - linked.clone().map(|axis| place[axis]).sum::<usize>();
            linked.fold(free * rising(degree, rest_place, rest), |p, axis| p * along(axis))
        }
        Some(_) => {
            // Cubic along one direction, if any, and linear along the others.
            let blend = |cubic: Option<usize>| {
                linked.clone().fold(free, |p, axis| {
                    if Some(axis) == cubic {
                        p * along(axis)
                    } else {
                        p * linear(place[axis], xi[axis])
                    }
                })
            };
            match linked.clone().find(|&axis| slope(axis)) {
                Some(axis) => blend(Some(axis)),
                None => {
                    let plain = blend(None);
                    linked.clone().fold(plain, |sum, axis| sum + blend(Some(axis)) - plain)
                }
            }
        }
    }
}

/// Checks the factors, and counts the functions of their product.
pub(super) fn count_functions(factors: &[Factor]) -> Result<usize> {
    if factors.len() > 3 {
        bail!(Unsupported, "a basis has at most 3 directions, not {}", factors.len());
    }
    for &factor in factors {
        match factor {
            Factor::Lagrange(n) | Factor::Simplex(n) if !(1..=MAX_DEGREE).contains(&n) => {
                bail!(Unsupported, "a basis has a degree from 1 to {MAX_DEGREE}, not {n}")
            }
            Factor::Grid(n) | Factor::NearestGrid(n) if !(1..MAX_FUNCTIONS).contains(&n) => {
                bail!(Unsupported, "a grid has from 1 to {} cells, not {n}", MAX_FUNCTIONS - 1)
            }
            _ => {}
        }
    }
    let (linked, free): (Vec<Factor>, Vec<Factor>) = factors.iter().partition(|f| f.is_linked());
    let count = match linked[..] {
        [] => 1,
        [first, ref rest @ ..] if rest.is_empty() || rest.iter().any(|&other| other != first) => {
            bail!(Inconsistent, "a simplex or serendipity factor must be linked with its like")
        }
        [Factor::Simplex(degree), ..] => (1..=linked.len()).fold(1, |n, k| n * (degree + k) / k),
        _ => (linked.len() + 1) << linked.len(),
    };
    let count = free.iter().fold(count, |count, factor| {
        let slopes = usize::from(factor.has_slope(0)) + usize::from(factor.has_slope(1));
        count.saturating_mul(factor.nodes() + slopes)
    });
    if count > MAX_FUNCTIONS {
        bail!(Limit, "a basis has at most {MAX_FUNCTIONS} functions");
    }
    Ok(count)
}

/// The places of a grid with these node counts, with the first direction fastest.
pub(crate) fn places(counts: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let [across, down, _] = counts;
    (0..counts.iter().product()).map(move |i| [i % across, i / across % down, i / across / down])
}

pub(super) fn tables(factors: &[Factor]) -> BasisTables {
    let axes = || factors.iter().copied().enumerate();
    let bits = |test: &dyn Fn(usize, Factor) -> bool| {
        axes().fold(0u8, |bits, (axis, factor)| bits | u8::from(test(axis, factor)) << axis)
    };
    let serendipity = bits(&|_, factor| factor == Factor::HermiteSerendipity);
    let mut tables = BasisTables::default();
    for place in places([0, 1, 2].map(|axis| factors.get(axis).map_or(1, |f| f.nodes()))) {
        let simplex = || axes().filter(|(_, factor)| matches!(factor, Factor::Simplex(_)));
        let height: usize = simplex().map(|(axis, _)| place[axis]).sum();
        if simplex().any(|(_, factor)| height > factor.degree()) {
            continue;
        }
        let slopes = bits(&|axis, factor| factor.has_slope(place[axis]));
        let node = tables.nodes.len();
        let derivatives =
            (0..8u8).filter(|d| d & !slopes == 0 && (d & serendipity).count_ones() <= 1);
        tables.functions.extend(derivatives.map(|derivative| BasisFunction { node, derivative }));
        tables.nodes.push([0, 1, 2].map(|axis| match factors.get(axis) {
            None => 0.0,
            Some(Factor::Constant) => 0.5,
            Some(factor) => place[axis] as f64 / (factor.nodes() - 1) as f64,
        }));
        tables.places.push(place);
    }
    tables
}
