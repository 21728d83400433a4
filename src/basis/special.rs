//! Nodal bases that are no product of factors.
//!
//! These are the serendipity cells, pyramids and polygons of VTK and XDMF. Each gives its nodes,
//! and the function of a node at some xi, so that those meshes are interpolated as their authors
//! meant.

use super::factor::{self, Factor, linear};
use super::jet::Jet;
use super::{BasisFunction, BasisTables, Shape};

/// All but the polygon have the same functions, in the same chart, as VTK's cell of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Special {
    Quadrilateral8,
    Hexahedron20,
    /// `Quadrilateral8` in xi1 and xi2, times a quadratic in xi3.
    Hexahedron24,
    Wedge15,
    /// A trilinear cube whose nodes at xi3 = 1 are merged into the apex, which comes last.
    Pyramid5,
    /// Has the middles of the edges too, and matches a quadratic triangle on each side.
    Pyramid13,
    /// A fan of triangles about the mean of this many nodes, on a square chart. xi1 runs from the
    /// mean to the boundary, and xi2 runs once round it, from the first node.
    Polygon(usize),
}

impl Special {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Quadrilateral8 => 8,
            Self::Hexahedron20 => 20,
            Self::Hexahedron24 => 24,
            Self::Wedge15 => 15,
            Self::Pyramid5 => 5,
            Self::Pyramid13 => 13,
            Self::Polygon(nodes) => nodes,
        }
    }

    pub(super) fn shape(self) -> Shape {
        match self {
            Self::Quadrilateral8 | Self::Polygon(_) => Shape::Square,
            Self::Hexahedron20 | Self::Hexahedron24 => Shape::Cube,
            Self::Wedge15 => Shape::Wedge12,
            Self::Pyramid5 | Self::Pyramid13 => Shape::Pyramid,
        }
    }

    pub(super) fn enclosing_factors(self) -> Vec<Factor> {
        match self {
            Self::Polygon(nodes) => vec![Factor::Lagrange(1), Factor::Grid(nodes)],
            Self::Wedge15 => vec![Factor::Simplex(2), Factor::Simplex(2), Factor::Lagrange(2)],
            Self::Pyramid5 => vec![Factor::Lagrange(1); 3],
            _ => vec![Factor::Lagrange(2); self.shape().dimension()],
        }
    }

    /// Except in a polygon, a node's place is twice its xi.
    pub(super) fn tables(self) -> BasisTables {
        let (places, divisions): (Vec<_>, _) = match self {
            Self::Polygon(nodes) => ((0..nodes).map(|k| [1, k, 0]).collect(), [1, nodes, 1]),
            _ => (factor::places([3; 3]).filter(|&place| self.has_node(place)).collect(), [2; 3]),
        };
        let xi = |place: &[usize; 3]| [0, 1, 2].map(|a| place[a] as f64 / divisions[a] as f64);
        BasisTables {
            functions: (0..places.len())
                .map(|node| BasisFunction { node, derivative: 0 })
                .collect(),
            nodes: places.iter().map(xi).collect(),
            places,
        }
    }

    fn has_node(self, place: [usize; 3]) -> bool {
        let [i, j, k] = place;
        let middles = place.iter().filter(|&&p| p == 1).count();
        match self {
            Self::Quadrilateral8 => k == 0 && middles <= 1,
            Self::Hexahedron20 => middles <= 1,
            Self::Hexahedron24 => (i, j) != (1, 1),
            Self::Wedge15 => i + j <= 2 && (k != 1 || middles == 1),
            Self::Pyramid5 | Self::Pyramid13 if k == 2 => middles == 2,
            Self::Pyramid5 => middles == 0,
            Self::Pyramid13 => middles <= 1,
            Self::Polygon(_) => false,
        }
    }

    pub(super) fn function<const N: usize>(self, place: [usize; 3], xi: [Jet<N>; 3]) -> Jet<N> {
        let ([i, j, k], [x, y, z]) = (place, xi);
        let quadratic = |place, x| Factor::Lagrange(2).function(place, false, x);
        match self {
            Self::Pyramid5 if k == 2 => z,
            Self::Pyramid5 => linear(i, x) * linear(j, y) * z.complement(),
            Self::Pyramid13 if k == 2 => quadratic(2, z),
            Self::Pyramid13 if k == 1 => serendipity(&place, &xi),
            Self::Pyramid13 if i == 1 || j == 1 => {
                let near = if i == 1 { linear(j, y) } else { linear(i, x) };
                serendipity(&place, &xi) * (z * (near * 2.0 - 1.0)).complement()
            }
            Self::Pyramid13 => {
                let edges = [[1, j, 0], [i, 1, 0], [i, j, 1]].into_iter();
                let corner = Self::Pyramid5.function(place, xi);
                edges.fold(corner, |rest, edge| rest - self.function(edge, xi) * 0.5)
            }
            Self::Hexahedron20 => serendipity(&place, &xi),
            Self::Quadrilateral8 => serendipity(&[i, j], &[x, y]),
            Self::Hexahedron24 => serendipity(&[i, j], &[x, y]) * quadratic(k, z),
            Self::Wedge15 => {
                let areas = [(i, x), (j, y), (2 - i - j, (x + y).complement())];
                let used = areas.into_iter().filter(|&(place, _)| place > 0);
                let area = used.fold(Jet::constant(1.0), |product, (_, area)| product * area);
                match (k, i == 1 || j == 1) {
                    (1, _) => area * quadratic(1, z),
                    (_, true) => area * linear(k, z) * 4.0,
                    (_, false) => area * linear(k, z) * ((area + linear(k, z)) * 2.0 - 3.0),
                }
            }
            Self::Polygon(nodes) => {
                let hat = |place| Factor::Grid(nodes).function(place, false, y);
                let rim = if j == 0 { hat(0) + hat(nodes) } else { hat(j) };
                x.complement() / nodes as f64 + x * rim
            }
        }
    }
}

/// The quadratic function of a corner or of the middle of an edge, in a square or a cube.
fn serendipity<const N: usize>(place: &[usize], xi: &[Jet<N>]) -> Jet<N> {
    let parts = place.iter().zip(xi).map(|(&place, &x)| match place {
        1 => x * x.complement() * 4.0,
        end => linear(end, x),
    });
    let product = parts.clone().fold(Jet::constant(1.0), |product, part| product * part);
    if place.contains(&1) {
        return product;
    }
    product * parts.fold(Jet::constant(1.0), |plane, part| plane - part.complement() * 2.0)
}
