use std::f64::consts::{PI, TAU};

use CoordinateSystem::{Cartesian, Cylindrical, Prolate, Spherical};
use fastrand::Rng;

use super::*;

fn positions(field: &OpenField, elements: &[i32], xi: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; elements.len() * field.components()];
    field.evaluate(elements, xi, &mut values, None).unwrap();
    for value in values.chunks_mut(field.components()) {
        let position = field.info().system.to_cartesian(crate::field::geometry::padded(value)).0;
        value.copy_from_slice(&position[..value.len()]);
    }
    values
}

fn locate(field: &OpenField, points: &[f64]) -> (Vec<i32>, Vec<f64>) {
    let count = points.len() / field.components();
    let (mut elements, mut xi) = (vec![0; count], vec![0.0; count * field.dimension()]);
    field.locate(points, &mut elements, &mut xi).unwrap();
    (elements, xi)
}

/// Finds points of the field again: inside, on faces, edges and corners, and very near those.
#[track_caller]
fn finds_its_own_points(field: &OpenField, tolerance: f64, what: &str) {
    let (mut rng, Domain { dimension, elements, shapes }) =
        (Rng::with_seed(5), &field.info().domain);
    let (shape, mut xi, count) = (shapes[0].0, Vec::new(), 400);
    for _ in 0..count {
        let mut point: Vec<f64> = (0..*dimension)
            .map(|_| {
                let small = 10f64.powi(-rng.i32(2..12));
                *[0.0, 1.0, small, 1.0 - small].get(rng.usize(..9)).unwrap_or(&rng.f64())
            })
            .collect();
        let linked = || (0..*dimension).filter(|&axis| shape.is_linked(axis));
        let height = linked().map(|axis| point[axis]).sum::<f64>().max(1.0);
        linked().for_each(|axis| point[axis] /= height);
        xi.extend(point);
    }
    let elements: Vec<i32> = (0..count).map(|_| rng.i32(1..=elements.len() as i32)).collect();
    let points = positions(field, &elements, &xi);
    let (found, places) = locate(field, &points);
    for i in 0..count {
        let [own, place] = [&xi, &places].map(|all| &all[i * dimension..][..*dimension]);
        assert!(found[i] > 0, "{what}: missed {own:?} in element {}", elements[i]);
        assert!(shape.contains(place, 1e-15), "{what}: {place:?}");
    }
    for (i, (a, b)) in positions(field, &found, &places).iter().zip(&points).enumerate() {
        let own = &xi[i / field.components() * dimension..][..*dimension];
        assert!((a - b).abs() <= tolerance, "{what}: {own:?} is off by {}", a - b);
    }
}

/// A row of elements that winds round the z axis, each through a third of a turn.
fn coil(element: usize, [a, b, c]: [f64; 3]) -> [f64; 3] {
    let (angle, radius) = ((element as f64 + a) * TAU / 3.0, 1.0 + 0.8 * b);
    [radius * angle.cos(), radius * angle.sin(), 0.4 * angle + c + 0.3 * b * b]
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn points_are_found_in_curved_elements_of_every_shape() {
    for shape in &Shape::ALL[..9] {
        let field = nodal(&Basis::lagrange(*shape, 2).unwrap(), 3, Cartesian, coil);
        finds_its_own_points(&field, 1e-11, shape.name());
    }
    for name in ["lagrange7", "bicubicLagrange", "grid9", "grid5*grid2", "hexahedron20"] {
        finds_its_own_points(&nodal(&basis(name), 2, Cartesian, coil), 1e-11, name);
    }
    let field = opaque(&nodal(&basis("biquadraticSimplex"), 3, Cartesian, coil));
    finds_its_own_points(&field, 1e-11, "opaque");
}

#[test]
fn points_are_found_in_collapsed_elements() {
    type Map = fn([f64; 3]) -> [f64; 3];
    let apex: Map = |[a, b, c]| [(a - 0.5) * (1.0 - c), (b - 0.5) * (1.0 - c), c];
    let cases: [(&str, Map); 7] = [
        ("pyramid5", apex),
        ("pyramid13", apex),
        ("trilinearLagrange", |[a, b, c]| [a * (1.0 - b) * (1.0 - c), b * (1.0 - c), c]),
        ("bicubicLagrange", |[a, b, _]| [b * (3.0 * a).cos(), b * (3.0 * a).sin(), b * b]),
        ("bicubicLagrange", |[a, b, _]| [a * a * (3.0 - 2.0 * a), b * b * b, a * a * b * b]),
        ("trilinearLagrange", |[a, b, c]| [a + c, b, a + b + c]),
        ("polygon6", |[_, t, _]| [(TAU * t).cos(), 2.0 * (TAU * t).sin(), (TAU * t).cos()]),
    ];
    for (i, (name, map)) in cases.into_iter().enumerate() {
        let field = nodal(&basis(name), 1, Cartesian, |_, xi| map(xi));
        finds_its_own_points(&field, 1e-10, &format!("case {i}"));
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn points_are_found_in_curvilinear_elements() {
    let cube = basis("trilinearLagrange");
    let ball = nodal(&cube, 1, Spherical, |_, [r, t, p]| [r, TAU * t, PI * (p - 0.5)]);
    finds_its_own_points(&ball, 1e-10, "ball");
    let heart = nodal(&cube, 2, Prolate { focus: 3.0 }, |e, [t, m, l]| {
        [0.4 + 0.3 * l, 2.0 * m, PI * (e as f64 - t)]
    });
    finds_its_own_points(&heart, 1e-10, "heart");
    let helix = nodal(&basis("lagrange1"), 1, Cylindrical, |_, [t, ..]| [1.0, 4.0 * TAU * t, t]);
    finds_its_own_points(&helix, 1e-10, "helix");
    assert_eq!(locate(&ball, &[0.6, 0.6, 0.53, 0.0, 0.0, 1.02]).0, [-1, -1]);
    assert_eq!(locate(&heart, &[0.0; 3]).0, [-1]);
}

#[test]
fn points_are_found_in_elements_that_fold_over() {
    let rng = std::cell::RefCell::new(Rng::with_seed(6));
    let random = |_, _| [0; 3].map(|_| 1.0 + 3.0 * rng.borrow_mut().f64());
    for (name, system) in [("triquadraticSimplex", Cartesian), ("biquadraticLagrange", Cylindrical)]
    {
        finds_its_own_points(&nodal(&basis(name), 1, system, random), 1e-10, name);
    }
}

#[test]
fn scale_offset_grading_and_thinness_do_not_matter() {
    let basis = basis("lagrange2*lagrange1*lagrange1");
    for (scale, offset) in [(1e-120, 0.0), (1e120, 0.0), (1.0, 1e9), (1e-6, -1e3)] {
        let field = nodal(&basis, 3, Cartesian, |e, xi| coil(e, xi).map(|x| x * scale + offset));
        let tolerance = 1e-11 * scale + 1e-14 * f64::abs(offset);
        finds_its_own_points(&field, tolerance, &format!("{scale:e} {offset:e}"));
    }
    let shell = nodal(&basis, 2, Cartesian, |e, [a, b, c]| coil(e, [a, 1e-6 * b, c]));
    finds_its_own_points(&shell, 1e-11, "shell");
    let graded = nodal(&super::basis("bilinearLagrange"), 2500, Cartesian, |e, [a, b, _]| {
        [0.6f64.powf((e % 50) as f64 + a), 0.6f64.powf((e / 50) as f64 + b)]
    });
    finds_its_own_points(&graded, 1e-12, "graded");
}

#[test]
fn points_off_the_mesh_are_outside() {
    let surface = nodal(&basis("biquadraticSimplex"), 1, Cartesian, |_, [x, y, _]| [x, y, x * y]);
    let points = [
        [0.2, 0.3, 0.06],
        [0.2, 0.3, 0.06 + 1e-11],
        [0.2, 0.3, 0.06 + 1e-6],
        [0.5, 0.500_001, 0.250_000_5],
        [f64::NAN, 0.3, 0.06],
        [0.2, f64::INFINITY, 0.06],
    ];
    let (elements, xi) = locate(&surface, points.as_flattened());
    assert_eq!(elements, [1, 1, -1, -1, -1, -1]);
    assert_close(&xi[..4], &[0.2, 0.3, 0.2, 0.3], 1e-10, "xi");
    assert!(xi[4..].iter().all(|x| x.is_nan()));

    let row = nodal(&basis("lagrange1"), 3, Cartesian, |e, xi| [[0.0, 1.0, f64::NAN][e] + xi[0]]);
    assert_eq!(locate(&row, &[1.0 - 1e-10, 1.0 + 1e-10, 2.5]).0, [1, 2, -1]);
}
