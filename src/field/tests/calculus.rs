use std::f64::consts::{PI, TAU};

use CoordinateSystem::{Cartesian, Cylindrical, Spherical};

use super::*;

fn skewed([a, b, c]: [f64; 3]) -> [f64; 3] {
    [2.0 * a + b + 5.0, 3.0 * b - c, -4.0 * c]
}

#[test]
fn affine_elements_of_every_shape_have_their_measure() {
    let area = 6.0;
    for (shape, expected) in [
        (Shape::Point, 1.0),
        (Shape::Line, 2.0),
        (Shape::Square, area),
        (Shape::Triangle, area / 2.0),
        (Shape::Cube, 24.0),
        (Shape::Tetrahedron, 4.0),
        (Shape::Wedge13, 12.0),
        (Shape::Pyramid, 8.0),
    ] {
        for degree in [1, 2] {
            let field =
                nodal(&Basis::lagrange(shape, degree).unwrap(), 5, Cartesian, |_, [a, b, c]| {
                    let shrink = if shape == Shape::Pyramid { 1.0 - c } else { 1.0 };
                    skewed([a * shrink, b * shrink, c])
                });
            let found = [field.measure(None).unwrap(), opaque(&field).measure(None).unwrap()];
            assert_close(&found, &[5.0 * expected; 2], 1e-13, shape.name());
        }
    }
}

#[test]
fn curved_and_piecewise_elements_have_their_measure() {
    let ball = nodal(&basis("trilinearLagrange"), 1, Spherical, |_, [r, t, p]| {
        [2.0 * r, TAU * t, PI * (p - 0.5)]
    });
    let parabola = nodal(&basis("lagrange2"), 1, Cartesian, |_, [x, ..]| [x, x * x]);
    let corners = [[0.0, 0.0], [2.0, 0.0], [3.0, 1.0], [2.0, 2.0], [0.0, 2.0]];
    let polygon =
        nodal(&basis("polygon5"), 1, Cartesian, |_, xi| corners[(xi[1] * 5.0).round() as usize]);
    let path = nodal(&basis("grid4"), 1, Cartesian, |_, xi| corners[(xi[0] * 4.0) as usize]);
    let found = [ball, parabola, polygon, path].map(|field| field.measure(None).unwrap());
    let arc = 5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0;
    assert_close(&found, &[32.0 * PI / 3.0, arc, 5.0, 4.0 + 8f64.sqrt()], 1e-12, "measures");
}

#[test]
fn integrals_are_exact_unless_the_degree_is_too_low() {
    let place = |e: usize, xi: [f64; 3]| [e as f64 + xi[0], 2.0 * xi[1]];
    let coordinates = nodal(&basis("bilinearLagrange"), 3, Cartesian, place);
    let field = nodal(&basis("bicubicLagrange"), 3, Cartesian, |e, xi| {
        let [x, y] = place(e, xi);
        [x * x * x * y, 1.0]
    });
    assert_close(&field.integrate(&coordinates, None).unwrap(), &[40.5, 6.0], 1e-14, "exact");
    assert_close(&field.integrate(&coordinates, Some(1)).unwrap(), &[38.25, 6.0], 1e-14, "middle");
    let last = field.integrate_over(&coordinates, &Members::range(3, 3, 1), None).unwrap();
    assert_close(&last, &[32.5, 2.0], 1e-14, "one element");
    assert!(coordinates.measure_over(&Members::counted(4), None).is_err());
    assert!(coordinates.measure(Some(usize::MAX)).is_err());
}

#[test]
fn gradients_are_tangential_and_cartesian() {
    let height = |[x, y, z]: [f64; 3]| [x + 2.0 * y + 3.0 * z, -z];
    for (name, expected) in [
        ("trilinearSimplex", [1.0, 0.0, 2.0, 0.0, 3.0, -1.0]),
        ("bilinearLagrange", [1.0, 0.0, 2.0, 0.0, 0.0, 0.0]),
        ("lagrange2", [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
    ] {
        let (basis, mut found) = (basis(name), [f64::NAN; 6]);
        let coordinates = nodal(&basis, 1, Cartesian, |_, xi| skewed(xi));
        let field = nodal(&basis, 1, Cartesian, |_, xi| height(skewed(xi)));
        field.gradient(&coordinates, &[1], &[0.2; 3][..basis.dimension()], &mut found).unwrap();
        assert_close(&found, &expected, 1e-14, name);
    }
    let disc = nodal(&basis("bilinearLagrange"), 1, Cylindrical, |_, [r, t, _]| [2.0 * r, t]);
    let mut found = [0.0; 4];
    disc.gradient(&disc, &[1], &[1.0, 0.5], &mut found).unwrap();
    let (sin, cos) = 0.5f64.sin_cos();
    assert_close(&found, &[cos, -sin / 2.0, sin, cos / 2.0], 1e-14, "polar");
    let message = disc.gradient(&disc, &[1], &[0.0, 0.5], &mut found).unwrap_err().to_string();
    assert!(message.contains("element 1 at xi [0.0, 0.5]") && message.contains("singular"));
}
