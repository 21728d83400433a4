//! VTK's cell types and node orders, which XDMF shares.

use rustc_hash::FxHashMap;

use super::{Basis, Factor, Kind, MAX_DEGREE, Shape, Special};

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
            Kind::Special(Special::Polygon(_)) => Some(in_order(POLYGON)),
            Kind::Special(special) => {
                let code = SPECIAL.iter().find(|row| row.0 == *special)?.1;
                Self::from_places(code, basis, fixed_places(basis.shape(), 2))
            }
            Kind::Product(factors) => match factors[..] {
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
        let (code, mut places) = match any_degree || degree > 2 {
            true => (codes[2], lagrange_places(shape, degree as i32)),
            false => (codes[degree - 1], fixed_places(shape, degree as i32)),
        };
        places.iter_mut().for_each(|place| place.rotate_right(rotation));
        Self::from_places(code, basis, places)
    }

    /// Takes as many of `places` as the basis has nodes.
    fn from_places(code: u8, basis: &Basis, places: Vec<Place>) -> Option<Self> {
        let functions: FxHashMap<Place, usize> =
            basis.places().iter().map(|place| place.map(|p| p as i32)).zip(0..).collect();
        let order = places.iter().take(basis.len()).map(|place| functions.get(place).copied());
        Some(Self { code, basis: basis.clone(), order: order.collect::<Option<_>>()? })
    }
}

/// A node's xi, times the degree.
type Place = [i32; 3];

fn corners(shape: Shape, p: i32) -> Vec<Place> {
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

/// Each edge is written as two digits, which are its corners.
fn edges(shape: Shape) -> &'static [usize] {
    match shape {
        Shape::Line => &[0x01],
        Shape::Triangle => &[0x01, 0x12, 0x20],
        Shape::Square => &[0x01, 0x12, 0x32, 0x03],
        Shape::Tetrahedron => &[0x01, 0x12, 0x20, 0x03, 0x13, 0x23],
        Shape::Wedge12 => &[0x01, 0x12, 0x20, 0x34, 0x45, 0x53, 0x03, 0x14, 0x25],
        _ => &[0x01, 0x12, 0x32, 0x03, 0x45, 0x56, 0x76, 0x47, 0x04, 0x15, 0x26, 0x37],
    }
}

/// The nodes of the linear and quadratic cells. Those with fewer nodes have the first ones.
fn fixed_places(shape: Shape, degree: i32) -> Vec<Place> {
    if shape != Shape::Pyramid {
        return lagrange_places(shape, degree);
    }
    let cube = lagrange_places(Shape::Cube, 2);
    [&cube[..4], &[[1, 1, 2]], &cube[8..12], &cube[16..20]].concat()
}

/// `from`, moved by some of the `p` steps towards each of the other places.
fn step(from: Place, moves: &[(Place, i32)], p: i32) -> Place {
    [0, 1, 2].map(|i| from[i] + moves.iter().map(|(to, n)| (to[i] - from[i]) * n / p).sum::<i32>())
}

/// The corners, and then the nodes inside each edge.
fn frame(shape: Shape, corners: &[Place], p: i32, places: &mut Vec<Place>) {
    places.extend(corners);
    for edge in edges(shape) {
        places.extend((1..p).map(|n| step(corners[edge >> 4], &[(corners[edge & 15], n)], p)));
    }
}

/// All nodes of a triangle or tetrahedron: its boundary, and then likewise the one inside it.
fn simplex(corners: &[Place], p: i32, places: &mut Vec<Place>) {
    if p == 0 {
        return places.push(corners[0]);
    }
    if corners.len() == 3 {
        frame(Shape::Triangle, corners, p, places);
    } else {
        frame(Shape::Tetrahedron, corners, p, places);
        for face in [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]] {
            inside_simplex(&face.map(|corner| corners[corner]), p, places);
        }
    }
    inside_simplex(corners, p, places);
}

fn inside_simplex(corners: &[Place], p: i32, places: &mut Vec<Place>) {
    let inner_degree = p - corners.len() as i32;
    if inner_degree >= 0 {
        let moves: Vec<_> = corners.iter().map(|&corner| (corner, 1)).collect();
        let inner: Vec<_> = corners.iter().map(|&corner| step(corner, &moves, p)).collect();
        simplex(&inner, inner_degree, places);
    }
}

fn lagrange_places(shape: Shape, p: i32) -> Vec<Place> {
    let (corners, mut places) = (corners(shape, p), Vec::new());
    if matches!(shape, Shape::Triangle | Shape::Tetrahedron) {
        simplex(&corners, p, &mut places);
        return places;
    }
    frame(shape, &corners, p, &mut places);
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
