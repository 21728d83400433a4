//! VTK's cell types and node orders, which XDMF shares.
//!
//! A basis goes in and a cell type comes out, or the reverse, with the basis function of each node.
//! VTK lists the corners, then the nodes inside each edge, inside each face, and inside the cell.
//! Each node is found as a place on the lattice of its degree, and looked up among the basis's.
//!
//! These are the quadratic cells, with xi1 to the right and xi2 upwards. A solid is drawn as its
//! layers at xi3 = 0, 1/2 and 1. Linear and serendipity cells have only the first nodes.
//!
//! ```text
//! line          triangle      square
//!               2             3--6--2
//!               | \           |     |
//! 0--2--1       5   4         7  8  5
//!               |     \       |     |
//!               0--3---1      0--4--1
//!
//!               xi3 = 0       xi3 = 1/2     xi3 = 1
//!
//!               2
//!               | \
//! tetrahedron   6   5         9
//!               |     \       | \
//!               0--4---1      7--8          3
//!
//!               2             14            5
//!               | \           | \           | \
//! wedge         8   7         17  16        11  10
//!               |     \       |     \       |     \
//!               0--6---1      12-15--13     3--9---4
//!
//!               3--10--2      19--23--18    7--14--6
//!               |      |      |        |    |      |
//! cube          11 24  9      20  26  21    15 25 13
//!               |      |      |        |    |      |
//!               0---8--1      16--22--17    4--12--5
//!
//!               3--7--2       12---11
//!               |     |       |     |
//! pyramid       8     6       |     |       4
//!               |     |       |     |
//!               0--5--1       9----10
//! ```

use rustc_hash::FxHashMap;

use super::{Basis, Construction, Factor, MAX_DEGREE, Shape, Special};

/// A kind of VTK cell, and the basis that interpolates as it does.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VtkCell {
    /// VTK's number for the type, such as 12 for a hexahedron.
    pub code: u8,
    pub basis: Basis,
    /// The basis function of each of the cell's nodes, in VTK's order. VTK finds a positive volume
    /// where xi is right-handed.
    pub order: Vec<usize>,
}

const VERTEX: u8 = 1;
const POLYLINE: u8 = 4;
const POLYGON: u8 = 7;

/// The codes for degree 1, degree 2, and any degree.
const LAGRANGE: [(Shape, [u8; 3]); 6] = [
    (Shape::Line, [3, 21, 68]),
    (Shape::Triangle, [5, 22, 69]),
    (Shape::Square, [9, 28, 70]),
    (Shape::Tetrahedron, [10, 24, 71]),
    (Shape::Cube, [12, 29, 72]),
    (Shape::Wedge12, [13, 32, 73]),
];

const SPECIAL: [(Special, u8); 6] = [
    (Special::Pyramid5, 14),
    (Special::Quadrilateral8, 23),
    (Special::Hexahedron20, 25),
    (Special::Wedge15, 26),
    (Special::Pyramid13, 27),
    (Special::Hexahedron24, 33),
];

impl VtkCell {
    /// The cell of this type. Only types of varying size (polylines, polygons and Lagrange cells)
    /// look at the number of `nodes`.
    pub fn from_code(code: u8, nodes: usize) -> Option<Self> {
        let basis = match code {
            VERTEX => Basis::constant(Shape::Point),
            POLYLINE => Basis::product(&[Factor::Grid(nodes.checked_sub(1)?)]).ok()?,
            POLYGON => Basis::special(Special::Polygon(nodes)).ok()?,
            _ => match LAGRANGE.iter().find(|(_, codes)| codes.contains(&code)) {
                Some(&(shape, [.., any])) if code == any => {
                    let mut bases = (1..=MAX_DEGREE).filter_map(|p| Basis::lagrange(shape, p));
                    return Self::lagrange(&bases.find(|basis| basis.len() == nodes)?, true);
                }
                Some(&(shape, [linear, ..])) => {
                    Basis::lagrange(shape, if code == linear { 1 } else { 2 })?
                }
                None => Basis::special(SPECIAL.iter().find(|row| row.1 == code)?.0).ok()?,
            },
        };
        Self::of(&basis)
    }

    /// The cell that has exactly this basis. Degrees 1 and 2 get VTK's fixed cells.
    pub fn of(basis: &Basis) -> Option<Self> {
        let in_order =
            |code| Self { code, basis: basis.clone(), order: (0..basis.len()).collect() };
        match &basis.0.kind {
            Construction::Special(Special::Polygon(_)) => Some(in_order(POLYGON)),
            Construction::Special(special) => {
                let code = SPECIAL.iter().find(|row| row.0 == *special)?.1;
                Self::from_places(code, basis, fixed_places(basis.shape(), 2))
            }
            Construction::Product(factors) => match factors[..] {
                [] => Some(in_order(VERTEX)),
                [Factor::Grid(_)] => Some(in_order(POLYLINE)),
                _ => Self::lagrange(basis, false),
            },
        }
    }

    fn lagrange(basis: &Basis, any_degree: bool) -> Option<Self> {
        let (shape, degree) = (basis.shape(), basis.degrees()[0]);
        if degree == 0 || Basis::lagrange(shape, degree)? != *basis {
            return None;
        }
        // VTK's wedge has its axis last. Rotating the directions keeps their handedness.
        let (shape, rotation) = match shape {
            Shape::Wedge23 => (Shape::Wedge12, 1),
            Shape::Wedge13 => (Shape::Wedge12, 2),
            shape => (shape, 0),
        };
        let codes = LAGRANGE.iter().find(|row| row.0 == shape)?.1;
        let (code, mut places) = if any_degree || degree > 2 {
            (codes[2], lagrange_places(shape, degree as i32))
        } else {
            (codes[degree - 1], fixed_places(shape, degree as i32))
        };
        places.iter_mut().for_each(|place| place.rotate_right(rotation));
        Self::from_places(code, basis, places)
    }

    /// Takes as many of `places` as the basis has nodes.
    fn from_places(code: u8, basis: &Basis, places: Vec<NodePlace>) -> Option<Self> {
        let functions: FxHashMap<NodePlace, usize> =
            basis.places().iter().map(|place| place.map(|p| p as i32)).zip(0..).collect();
        let order = places.iter().take(basis.len()).map(|place| functions.get(place).copied());
        Some(Self { code, basis: basis.clone(), order: order.collect::<Option<_>>()? })
    }
}

/// A node's xi, times the degree.
type NodePlace = [i32; 3];

/// The corners of a cell of degree `p`, as the header draws them.
fn corners(shape: Shape, p: i32) -> Vec<NodePlace> {
    let square = |z| [[0, 0, z], [p, 0, z], [p, p, z], [0, p, z]];
    let triangle = |z| [[0, 0, z], [p, 0, z], [0, p, z]];
    match shape {
        Shape::Line => square(0)[..2].to_vec(),
        Shape::Triangle => triangle(0).to_vec(),
        Shape::Square => square(0).to_vec(),
        Shape::Tetrahedron => [&triangle(0)[..], &[[0, 0, p]]].concat(),
        Shape::Wedge12 => [triangle(0), triangle(p)].concat(),
        _ => [square(0), square(p)].concat(),
    }
}

/// The two corners of each edge, in VTK's order. An edge's nodes run from the first to the second.
#[rustfmt::skip]
fn edges(shape: Shape) -> &'static [[usize; 2]] {
    match shape {
        Shape::Line => &[[0, 1]],
        Shape::Triangle => &[[0, 1], [1, 2], [2, 0]],
        Shape::Square => &[[0, 1], [1, 2], [3, 2], [0, 3]],
        Shape::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
        Shape::Wedge12 => &[
            [0, 1], [1, 2], [2, 0], // bottom
            [3, 4], [4, 5], [5, 3], // top
            [0, 3], [1, 4], [2, 5], // upright
        ],
        _ => &[
            [0, 1], [1, 2], [3, 2], [0, 3], // bottom
            [4, 5], [5, 6], [7, 6], [4, 7], // top
            [0, 4], [1, 5], [2, 6], [3, 7], // upright
        ],
    }
}

/// The nodes of the linear and quadratic cells. Those with fewer nodes have the first ones.
fn fixed_places(shape: Shape, degree: i32) -> Vec<NodePlace> {
    if shape != Shape::Pyramid {
        return lagrange_places(shape, degree);
    }
    let cube = lagrange_places(Shape::Cube, 2);
    let (base, base_edges, upright_edges) = (&cube[..4], &cube[8..12], &cube[16..20]);
    let apex = [1, 1, 2];
    [base, &[apex], base_edges, upright_edges].concat()
}

/// `from`, moved by some of the `p` steps towards each of the other places.
fn step(from: NodePlace, moves: &[(NodePlace, i32)], p: i32) -> NodePlace {
    [0, 1, 2].map(|i| from[i] + moves.iter().map(|(to, n)| (to[i] - from[i]) * n / p).sum::<i32>())
}

/// The corners, and then the nodes inside each edge.
fn corners_and_edges(shape: Shape, corners: &[NodePlace], p: i32, places: &mut Vec<NodePlace>) {
    places.extend(corners);
    for &[from, to] in edges(shape) {
        places.extend((1..p).map(|n| step(corners[from], &[(corners[to], n)], p)));
    }
}

/// All nodes of a triangle or tetrahedron: its boundary, and then likewise the one inside it.
fn simplex(corners: &[NodePlace], p: i32, places: &mut Vec<NodePlace>) {
    if p == 0 {
        return places.push(corners[0]);
    }
    if corners.len() == 3 {
        corners_and_edges(Shape::Triangle, corners, p, places);
    } else {
        corners_and_edges(Shape::Tetrahedron, corners, p, places);
        for face in [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]] {
            inside_simplex(&face.map(|corner| corners[corner]), p, places);
        }
    }
    inside_simplex(corners, p, places);
}

fn inside_simplex(corners: &[NodePlace], p: i32, places: &mut Vec<NodePlace>) {
    let inner_degree = p - corners.len() as i32;
    if inner_degree >= 0 {
        let moves: Vec<_> = corners.iter().map(|&corner| (corner, 1)).collect();
        let inner: Vec<_> = corners.iter().map(|&corner| step(corner, &moves, p)).collect();
        simplex(&inner, inner_degree, places);
    }
}

/// The nodes of a cell of degree `p`. A square face is given as three corners: the one at which its
/// nodes start, and those towards which they run first and second.
fn lagrange_places(shape: Shape, p: i32) -> Vec<NodePlace> {
    let (corners, mut places) = (corners(shape, p), Vec::new());
    if matches!(shape, Shape::Triangle | Shape::Tetrahedron) {
        simplex(&corners, p, &mut places);
        return places;
    }
    corners_and_edges(shape, &corners, p, &mut places);
    let square = || (1..p).flat_map(|j| (1..p).map(move |i| (i, j)));
    let triangle = || square().filter(|(i, j)| i + j < p);
    let face = |[origin, first, second]: [usize; 3]| {
        let corners = &corners;
        square().map(move |(i, j)| {
            step(corners[origin], &[(corners[first], i), (corners[second], j)], p)
        })
    };
    match shape {
        Shape::Square => places.extend(face([0, 1, 3])),
        Shape::Cube => {
            let faces = [[0, 3, 4], [1, 2, 5], [0, 1, 4], [3, 2, 7], [0, 1, 3], [4, 5, 7]];
            places.extend(faces.into_iter().flat_map(face));
            places.extend((1..p).flat_map(|k| square().map(move |(i, j)| [i, j, k])));
        }
        Shape::Wedge12 => {
            let layer = |k| triangle().map(move |(i, j)| [i, j, k]);
            places.extend([0, p].into_iter().flat_map(layer));
            places.extend([[0, 1, 3], [1, 2, 4], [2, 0, 5]].into_iter().flat_map(face));
            places.extend((1..p).flat_map(layer));
        }
        _ => {}
    }
    places
}
