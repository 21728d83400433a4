use std::f64::consts::TAU;

use super::*;

/// A basis of every family, in every dimension and linking.
pub(crate) fn examples() -> Vec<Basis> {
    let names = "point constant constant*constant*constant lagrange1 lagrange7 cubicHermite grid5
        lagrangeHermite*hermiteLagrange lagrange2*cubicHermite bilinearLagrange trilinearLagrange
        triquadraticLagrange tricubicHermite lagrange1*lagrange2*lagrange4 constant*lagrange2
        cubicHermite*lagrange1*hermiteLagrange bilinearSimplex simplex4*simplex4 trilinearSimplex
        triquadraticSimplex simplex3*simplex3*simplex3 triquadraticWedge12
        simplex2*cubicHermite*simplex2 lagrange1*simplex1*simplex1 grid2*constant*grid3
        hermiteSerendipity*hermiteSerendipity hermiteSerendipity*lagrange1*hermiteSerendipity
        hermiteSerendipity*hermiteSerendipity*hermiteSerendipity nearestGrid3*nearestGrid2
        grid3*cubicHermite quadrilateral8 hexahedron20 hexahedron24 wedge15 pyramid5 pyramid13
        polygon3 polygon7";
    names.split_whitespace().map(basis).collect()
}

fn basis(name: &str) -> Basis {
    Basis::parse(name).unwrap()
}

fn values(basis: &Basis, xi: &[f64]) -> Vec<f64> {
    let mut values = vec![f64::NAN; basis.len()];
    basis.evaluate(xi, &mut values, None);
    values
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

const POINTS: [[f64; 3]; 3] = [[0.11, 0.23, 0.37], [0.62, 0.07, 0.19], [-0.2, 1.1, 0.93]];

/// A derivative of the monomial with these powers.
fn monomial(powers: [usize; 3], derivative: u8, xi: [f64; 3]) -> f64 {
    let along = |i: usize| match (powers[i] as i32, derivative >> i & 1) {
        (0, 1) => 0.0,
        (power, 1) => f64::from(power) * xi[i].powi(power - 1),
        (power, _) => xi[i].powi(power),
    };
    (0..3).map(along).product()
}

fn spans(basis: &Basis, powers: [usize; 3]) -> bool {
    let high = |axes: &[usize]| axes.iter().filter(|&&axis| powers[axis] > 1).count();
    let [i, j, k] = powers;
    match &basis.0.kind {
        Construction::Product(factors) => {
            let linked: Vec<_> = (0..factors.len()).filter(|&a| factors[a].is_linked()).collect();
            match linked.first().map(|&axis| factors[axis]) {
                Some(Factor::Simplex(p)) => linked.iter().map(|&a| powers[a]).sum::<usize>() <= p,
                _ => high(&linked) <= 1,
            }
        }
        Construction::Special(Special::Quadrilateral8 | Special::Hexahedron20) => {
            high(&[0, 1, 2]) <= 1
        }
        Construction::Special(Special::Hexahedron24) => high(&[0, 1]) <= 1,
        Construction::Special(Special::Wedge15) => i + j <= 2 && i + j + k <= 3,
        Construction::Special(Special::Pyramid5 | Special::Pyramid13) => i + j == 0,
        Construction::Special(Special::Polygon(_)) => i + j == 0,
    }
}

#[test]
fn bases_reproduce_the_polynomials_that_they_span() {
    for basis in examples() {
        assert_eq!(basis.functions().len(), basis.len(), "{basis:?}");
        let mut spanned = 0;
        for powers in places(basis.degrees().map(|p| p + 1)).filter(|&p| spans(&basis, p)) {
            let parameter =
                |f: &BasisFunction| monomial(powers, f.derivative, basis.nodes()[f.node]);
            let parameters: Vec<f64> = basis.functions().iter().map(parameter).collect();
            for xi in POINTS {
                let error = dot(&parameters, &values(&basis, &xi)) - monomial(powers, 0, xi);
                assert!(error.abs() < 1e-11, "{basis:?} {powers:?}: {error}");
            }
            spanned += 1;
        }
        if basis.pieces() == [1; 3] && basis.shape() != Shape::Pyramid {
            assert_eq!(spanned, basis.len(), "{basis:?}");
        }
    }
}

#[test]
fn each_function_belongs_to_its_own_parameter() {
    for basis in examples() {
        let n = basis.len();
        let identity: Vec<f64> = (0..n * n).map(|i| f64::from(i / n == i % n)).collect();
        assert_eq!(basis.conversion(&basis), Some(identity), "{basis:?}");
    }
}

#[test]
fn derivatives_agree_with_finite_differences() {
    for (basis, xi) in examples().iter().flat_map(|basis| POINTS.map(|xi| (basis, xi))) {
        let n = basis.len();
        let mut slopes = vec![f64::NAN; n * basis.dimension()];
        basis.evaluate(&xi, &mut vec![0.0; n], Some(&mut slopes));
        for (i, slope) in slopes.iter().enumerate() {
            let shifted = |by: f64| {
                let mut xi = xi;
                xi[i / n] += by;
                values(basis, &xi)[i % n]
            };
            let estimate = (shifted(1e-6) - shifted(-1e-6)) / 2e-6;
            assert!((slope - estimate).abs() < 1e-7 * (1.0 + slope.abs()), "{basis:?} {i}");
        }
    }
}

#[test]
fn pyramids_have_one_value_at_the_apex_and_polygons_are_fans() {
    for pyramid in ["pyramid5", "pyramid13"].map(basis) {
        let mut apex = vec![0.0; pyramid.len()];
        apex[pyramid.len() - 1] = 1.0;
        assert_eq!(values(&pyramid, &[0.25, 0.875, 1.0]), apex);
    }
    assert_eq!(values(&basis("polygon4"), &[0.5, 0.875]), [0.375, 0.125, 0.125, 0.375]);
}

#[test]
fn names_read_back_and_bad_ones_are_refused() {
    for example in examples() {
        assert_eq!(basis(&example.name()), example);
    }
    assert_eq!(basis("trilinearWedge12").name(), "simplex1*simplex1*lagrange1");
    let bad = "* lagrange0 lagrange21 simplex1 simplex1*simplex2 polygon2 grid0 wedge16
        grid9999*grid9999*grid9999 grid18446744073709551615 constant*constant*constant*constant
        biquadraticSimplex.vtk";
    for name in bad.split_whitespace().chain([""]) {
        assert!(Basis::parse(name).is_err(), "{name}");
    }
}

#[test]
fn reordered_standard_bases_have_their_nodes_in_place() {
    for (name, nodes) in [
        ("biquadraticSimplex.vtk", "000 200 020 100 110 010"),
        ("triquadraticSimplex.vtk", "000 200 020 002 100 110 010 001 101 011"),
        ("triquadraticSimplex.zienkiewicz", "000 200 020 002 100 010 001 110 011 101"),
        ("trilinearWedge12", "000 100 010 001 101 011"),
    ] {
        let (basis, order) = Basis::standard(name).unwrap();
        let nodes: Vec<&str> = nodes.split(' ').collect();
        for ([i, j, k], position) in basis.places().iter().zip(order) {
            assert_eq!(format!("{i}{j}{k}"), nodes[position], "{name}");
        }
    }
}

#[test]
fn the_smallest_standard_basis_is_found() {
    for (name, shape, expected) in [
        ("constant*constant", Shape::Triangle, Some("bilinearSimplex")),
        ("lagrange1*lagrange2", Shape::Square, Some("biquadraticLagrange")),
        ("lagrange3*lagrange1", Shape::Square, Some("bicubicLagrange")),
        ("lagrangeHermite*lagrange1", Shape::Square, Some("bicubicHermite")),
        ("hermiteSerendipity*hermiteSerendipity", Shape::Square, Some("bicubicHermite")),
        ("pyramid13", Shape::Pyramid, Some("triquadraticLagrange")),
        ("wedge15", Shape::Wedge12, Some("triquadraticWedge12")),
        ("grid1", Shape::Line, Some("linearLagrange")),
        ("grid2", Shape::Line, None),
        ("nearestGrid1", Shape::Line, None),
        ("simplex1*simplex1*cubicHermite", Shape::Wedge12, None),
        ("lagrange4", Shape::Line, None),
    ] {
        let standard = basis(name).to_standard(shape);
        assert_eq!(standard.and_then(|basis| basis.standard_name()), expected, "{name}");
    }
    let matrix = basis("lagrange1").conversion(&basis("cubicHermite"));
    assert_eq!(matrix.unwrap(), [1.0, 0.0, -1.0, 1.0, 0.0, 1.0, -1.0, 1.0]);
    assert_eq!(basis("biquadraticLagrange").conversion(&basis("quadrilateral8")), None);
    assert_eq!(basis("lagrange1*grid4").conversion(&basis("polygon4")), None);
}

#[test]
fn bases_fit_their_shapes() {
    for shape in Shape::ALL {
        assert_eq!(Basis::lagrange(shape, 2).unwrap().shape(), shape);
        assert!(Basis::constant(shape).fits(shape));
    }
    assert!(basis("constant*constant*lagrange1").fits(Shape::Wedge12));
    assert!(!basis("bilinearLagrange").fits(Shape::Triangle));
    assert!(!basis("bilinearSimplex").fits(Shape::Square));
}

#[test]
fn quadrature_is_exact_to_its_degree() {
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    for (shape, degree) in Shape::ALL.into_iter().flat_map(|s| [0, 1, 4, 7].map(|p| (s, p))) {
        let (d, rule) = (shape.dimension(), shape.quadrature(degree, [1, 2, 1]));
        let (linked, free): (Vec<_>, Vec<_>) = (0..d).partition(|&axis| shape.is_linked(axis));
        for powers in places([0, 1, 2].map(|axis| if axis < d { degree + 1 } else { 1 })) {
            let total: usize = linked.iter().map(|&axis| powers[axis]).sum();
            if total > degree {
                continue;
            }
            let exact = linked.iter().map(|&axis| factorial(powers[axis])).product::<f64>()
                / factorial(total + linked.len())
                / free.iter().map(|&axis| powers[axis] + 1).product::<usize>() as f64;
            let at =
                |i: usize| (0..d).map(|a| rule.points[i * d + a].powi(powers[a] as i32)).product();
            let samples: Vec<f64> = (0..rule.weights.len()).map(at).collect();
            assert!((dot(&samples, &rule.weights) - exact).abs() < 1e-14, "{shape} {powers:?}");
        }
    }
}

#[test]
fn cells_have_the_node_orders_that_are_drawn() {
    let order = |code| VtkCell::from_code(code, 0).unwrap().order;
    assert_eq!(order(21), [0, 2, 1]);
    assert_eq!(order(22), [0, 2, 5, 1, 4, 3]);
    assert_eq!(order(28), [0, 2, 8, 6, 1, 5, 7, 3, 4]);
    assert_eq!(order(24), [0, 2, 5, 9, 1, 4, 3, 6, 7, 8]);
    assert_eq!(order(32), [0, 2, 5, 12, 14, 17, 1, 4, 3, 13, 16, 15, 6, 8, 11, 7, 10, 9]);
    assert_eq!(order(27), [0, 2, 7, 5, 12, 1, 4, 6, 3, 8, 9, 11, 10]);
    let cube = order(29);
    assert_eq!(cube[..8], [0, 2, 8, 6, 18, 20, 26, 24]);
    assert_eq!(cube[8..20], [1, 5, 7, 3, 19, 23, 25, 21, 9, 11, 17, 15]);
    assert_eq!(cube[20..], [12, 14, 10, 16, 4, 22, 13]);
}

#[test]
fn faces_lie_on_the_boundary() {
    for shape in Shape::ALL {
        for face in shape.faces() {
            for node in Basis::lagrange(face.shape, 2).unwrap().nodes() {
                let xi = face.to_element(node);
                assert!(shape.contains(&xi, 0.0) && !shape.contains(&xi, -1e-9), "{shape}");
            }
        }
    }
}

#[test]
fn angles_are_unwrapped_and_taken_off_the_axis() {
    let mut angles = [6.0, 9.0, 1.0, 9.0, 0.0, 9.0, 0.0, 9.0];
    AngleMode::Increasing.apply(&basis("cubicHermite*lagrange1"), &mut angles);
    assert_eq!(angles, [6.0, 9.0, 1.0 + TAU, 9.0, 6.0, 9.0, 1.0 + TAU, 9.0]);
    let mut angles = [0.1, 6.0, 6.2, 6.1];
    AngleMode::Closest.apply(&basis("bilinearLagrange"), &mut angles);
    assert_eq!(angles, [0.1, 6.0 - TAU, 6.2 - TAU, 6.1 - TAU]);
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn cells_interpolate_as_in_vtk() {
    let fixed = [3, 5, 9, 10, 12, 13, 14, 21, 22, 23, 24, 25, 26, 27, 28, 29, 32, 33];
    let mut cells: Vec<_> = fixed.map(|code| VtkCell::from_code(code, 0).unwrap()).into();
    for shape in &Shape::ALL[1..7] {
        cells.extend((3..=7).map(|p| VtkCell::of(&Basis::lagrange(*shape, p).unwrap()).unwrap()));
    }
    let script = "
import sys
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
for code, n in (map(int, cell.split()) for cell in sys.argv[1:]):
    grid, points, weights = vtkUnstructuredGrid(), vtkPoints(), [0.0] * n
    points.SetNumberOfPoints(n)
    grid.SetPoints(points)
    grid.InsertNextCell(code, n, range(n))
    grid.GetCell(0).InterpolateFunctions([0.11, 0.23, 0.37], weights)
    print(*weights)";
    let output = std::process::Command::new(std::env::var("FIELDML_PEERS").unwrap())
        .args(["-c", script])
        .args(cells.iter().map(|cell| format!("{} {}", cell.code, cell.order.len())))
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(text.lines().count(), cells.len(), "{}", String::from_utf8_lossy(&output.stderr));
    for (cell, line) in cells.iter().zip(text.lines()) {
        assert_eq!(VtkCell::from_code(cell.code, cell.order.len()).as_ref(), Some(cell));
        let ours = values(&cell.basis, &POINTS[0]);
        for (weight, &function) in line.split(' ').zip(&cell.order) {
            let error = weight.parse::<f64>().unwrap() - ours[function];
            assert!(error.abs() < 1e-12, "{:?} {function}: {error}", cell.basis);
        }
    }
}
