//! The shapes of elements, and their faces.
//!
//! A shape says which xi lie in an element, and maps each face's own xi into it. The faces are in
//! EX's order, which files rely on when they list an element's faces.

use std::fmt;

/// The part of the unit line, square or cube that an element's xi coordinates cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// No coordinates.
    Point,
    /// xi1 from 0 to 1.
    Line,
    /// The unit square.
    Square,
    /// xi1 + xi2 ≤ 1.
    Triangle,
    /// The unit cube.
    Cube,
    /// xi1 + xi2 + xi3 ≤ 1.
    Tetrahedron,
    /// xi1 + xi2 ≤ 1, with xi3 along the axis.
    Wedge12,
    /// xi1 + xi3 ≤ 1, with xi2 along the axis.
    Wedge13,
    /// xi2 + xi3 ≤ 1, with xi1 along the axis.
    Wedge23,
    /// The whole unit cube, as in VTK: the base is at xi3 = 0, and all of xi3 = 1 is the apex.
    Pyramid,
}

/// A face of a shape. Its own coordinates `s` are at `origin + s[0] * axes[0] + s[1] * axes[1]`
/// in the element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Face {
    pub shape: Shape,
    pub origin: [f64; 3],
    /// `[face direction][element direction]`. Directions that the face lacks are zero.
    pub axes: [[f64; 3]; 2],
}

impl Face {
    /// The element's xi, padded with zeros, at the face's `xi`.
    pub fn to_element(self, xi: &[f64]) -> [f64; 3] {
        [0, 1, 2].map(|i| xi.iter().zip(self.axes).fold(self.origin[i], |x, (s, a)| x + s * a[i]))
    }
}

/// The face whose origin and unit points are at these corners, each written as xi1, xi2, xi3.
const fn face(shape: Shape, corners: [[u8; 3]; 3]) -> Face {
    let mut face = Face { shape, origin: [0.0; 3], axes: [[0.0; 3]; 2] };
    let mut i = 0;
    while i < 3 {
        face.origin[i] = corners[0][i] as f64;
        face.axes[0][i] = corners[1][i] as f64 - face.origin[i];
        face.axes[1][i] = corners[2][i] as f64 - face.origin[i];
        i += 1;
    }
    face
}

const fn edge(from: [u8; 2], to: [u8; 2]) -> Face {
    let (from, to) = ([from[0], from[1], 0], [to[0], to[1], 0]);
    face(Shape::Line, [from, to, from])
}

const fn square(origin: [u8; 3], first: [u8; 3], second: [u8; 3]) -> Face {
    face(Shape::Square, [origin, first, second])
}

const fn triangle(origin: [u8; 3], first: [u8; 3], second: [u8; 3]) -> Face {
    face(Shape::Triangle, [origin, first, second])
}

// Faces are numbered from 1 in the order of these lists. An arrow shows an edge's own xi.
//
//   xi2   +---4-->+      +
//    ^    ^       ^      ^ \
//    |    1       2      1   3
//    |    |       |      |     v
//    |    +---3-->+      +<--2--+
//    +------> xi1
//
// A cube's faces are likewise at xi1 = 0 and 1, xi2 = 0 and 1, and xi3 = 0 and 1.
const LINE: &[Face] = &[face(Shape::Point, [[0, 0, 0]; 3]), face(Shape::Point, [[1, 0, 0]; 3])];
const SQUARE: &[Face] =
    &[edge([0, 0], [0, 1]), edge([1, 0], [1, 1]), edge([0, 0], [1, 0]), edge([0, 1], [1, 1])];
const TRIANGLE: &[Face] = &[edge([0, 0], [0, 1]), edge([1, 0], [0, 0]), edge([0, 1], [1, 0])];
const CUBE: &[Face] = &[
    square([0, 0, 0], [0, 1, 0], [0, 0, 1]),
    square([1, 0, 0], [1, 1, 0], [1, 0, 1]),
    square([0, 0, 0], [0, 0, 1], [1, 0, 0]),
    square([0, 1, 0], [0, 1, 1], [1, 1, 0]),
    square([0, 0, 0], [1, 0, 0], [0, 1, 0]),
    square([0, 0, 1], [1, 0, 1], [0, 1, 1]),
];
const TETRAHEDRON: &[Face] = &[
    triangle([0, 0, 0], [0, 1, 0], [0, 0, 1]),
    triangle([1, 0, 0], [0, 0, 1], [0, 0, 0]),
    triangle([0, 1, 0], [0, 0, 0], [1, 0, 0]),
    triangle([0, 0, 1], [1, 0, 0], [0, 1, 0]),
];
const WEDGE12: &[Face] = &[
    square([0, 0, 0], [0, 1, 0], [0, 0, 1]),
    square([1, 0, 0], [0, 0, 0], [1, 0, 1]),
    square([0, 1, 0], [1, 0, 0], [0, 1, 1]),
    triangle([0, 0, 0], [1, 0, 0], [0, 1, 0]),
    triangle([0, 0, 1], [1, 0, 1], [0, 1, 1]),
];
const WEDGE13: &[Face] = &[
    square([0, 0, 0], [0, 1, 0], [0, 0, 1]),
    triangle([0, 0, 0], [0, 0, 1], [1, 0, 0]),
    triangle([0, 1, 0], [0, 1, 1], [1, 1, 0]),
    square([1, 0, 0], [0, 0, 0], [1, 1, 0]),
    square([0, 0, 1], [1, 0, 0], [0, 1, 1]),
];
const WEDGE23: &[Face] = &[
    triangle([0, 0, 0], [0, 1, 0], [0, 0, 1]),
    triangle([1, 0, 0], [1, 1, 0], [1, 0, 1]),
    square([0, 0, 0], [1, 0, 0], [0, 0, 1]),
    square([0, 1, 0], [1, 1, 0], [0, 0, 0]),
    square([0, 0, 1], [1, 0, 1], [0, 1, 0]),
];

impl Shape {
    /// Every shape, in ascending order.
    pub const ALL: [Self; 10] = [
        Self::Point,
        Self::Line,
        Self::Square,
        Self::Triangle,
        Self::Cube,
        Self::Tetrahedron,
        Self::Wedge12,
        Self::Wedge13,
        Self::Wedge23,
        Self::Pyramid,
    ];

    /// The number of xi coordinates.
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Square | Self::Triangle => 2,
            _ => 3,
        }
    }

    /// The name in lower case, such as `wedge12`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Line => "line",
            Self::Square => "square",
            Self::Triangle => "triangle",
            Self::Cube => "cube",
            Self::Tetrahedron => "tetrahedron",
            Self::Wedge12 => "wedge12",
            Self::Wedge13 => "wedge13",
            Self::Wedge23 => "wedge23",
            Self::Pyramid => "pyramid",
        }
    }

    /// The shape with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|shape| shape.name() == name)
    }

    /// Whether `xi` breaks none of the shape's bounds by more than `tolerance`. Too few
    /// coordinates are never inside, and surplus ones are ignored.
    pub fn contains(self, xi: &[f64], tolerance: f64) -> bool {
        let Some(xi) = xi.get(..self.dimension()) else { return false };
        let height: f64 = (0..xi.len()).filter(|&i| self.is_linked(i)).map(|i| xi[i]).sum();
        xi.iter().all(|&x| x >= -tolerance && x <= 1.0 + tolerance) && height <= 1.0 + tolerance
    }

    /// Whether this direction, counted from 0, is one of those whose xi sum to at most 1.
    #[inline]
    pub(crate) fn is_linked(self, axis: usize) -> bool {
        match self {
            Self::Triangle | Self::Wedge12 => matches!(axis, 0 | 1),
            Self::Wedge13 => matches!(axis, 0 | 2),
            Self::Wedge23 => matches!(axis, 1 | 2),
            Self::Tetrahedron => matches!(axis, 0..=2),
            _ => false,
        }
    }

    /// The shape with the same range of xi that FieldML and EX know: a cube for a pyramid.
    pub(crate) fn chart(self) -> Self {
        if self == Self::Pyramid { Self::Cube } else { self }
    }

    /// The faces in EX's order, with Zinc's coordinates. A pyramid has a cube's first five.
    pub(crate) fn faces(self) -> &'static [Face] {
        match self {
            Self::Point => &[],
            Self::Line => LINE,
            Self::Square => SQUARE,
            Self::Triangle => TRIANGLE,
            Self::Cube => CUBE,
            Self::Tetrahedron => TETRAHEDRON,
            Self::Wedge12 => WEDGE12,
            Self::Wedge13 => WEDGE13,
            Self::Wedge23 => WEDGE23,
            Self::Pyramid => &CUBE[..5],
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
