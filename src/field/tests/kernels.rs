use fastrand::Rng;

use super::*;
use crate::array::Data;
use crate::basis::places;
use crate::basis::tests::examples;
use crate::error::ErrorKind;
use crate::field::kernel::copy_parameters;
use crate::field::{for_each_level, set_thread_count};

fn random(rng: &mut Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| rng.f64() * 1.2 - 0.1).collect()
}

/// Nodes that are shared at random, with the components far apart and in reverse.
fn shared_parameters(rng: &mut Rng, basis: &Basis, width: usize, rows: usize) -> Part {
    let (columns, nodes) = (basis.nodes().len(), 20);
    let entries = (0..rows * columns).map(|_| rng.i32(1..=nodes as i32)).collect();
    let slot = |f: &crate::basis::BasisFunction| Slot {
        column: f.node,
        offset: ((width - 1) * nodes * 8) as isize + isize::from(f.derivative) - 8,
    };
    let gather = Gather {
        values: Arc::new(random(rng, width * nodes * 8)),
        indexes: Indexes::Table { entries: Arc::new(entries), width: columns },
        stride: 8,
        slots: basis.functions().iter().map(slot).collect(),
        component_stride: -8 * nodes as isize,
    };
    Part { components: 0..width, basis: basis.clone(), gather }
}

/// Five components on elements 1 to 30. Two blocks alternate, and the third has other parts.
fn mixed_field(rng: &mut Rng, basis: &Basis) -> OpenField {
    let other = Basis::lagrange(basis.shape(), 1).unwrap();
    let own = |rng: &mut Rng, basis: &Basis, components: std::ops::Range<usize>, rows: usize| {
        let values = random(rng, rows * basis.len() * components.len());
        own_parameters(basis, components, values)
    };
    let blocks = vec![
        Block {
            elements: Members::from_runs([(1, 9, 2), (11, 26, 1)]).unwrap(),
            parts: vec![own(rng, basis, 0..4, 21), own(rng, &other, 4..5, 21)],
        },
        Block {
            elements: Members::range(2, 10, 2),
            parts: vec![shared_parameters(rng, basis, 4, 5), own(rng, &other, 4..5, 5)],
        },
        Block { elements: Members::range(27, 30, 1), parts: vec![own(rng, basis, 0..5, 4)] },
    ];
    let info = info(vec![(basis.shape(), Members::counted(30))], 5, CoordinateSystem::Cartesian);
    OpenField::compiled(info, CompiledField { blocks }, None).unwrap()
}

/// Appends the values and derivatives at a point, straight from the definitions.
fn define(field: &OpenField, element: i32, xi: &[f64], results: &mut [Vec<f64>; 2]) {
    let blocks = &field.as_compiled().unwrap().blocks;
    let block = blocks.iter().find(|block| block.elements.contains(element)).unwrap();
    let row = block.elements.position(element).unwrap();
    let mut rows = vec![Vec::new(); 1 + xi.len()];
    for Part { components, basis, gather } in &block.parts {
        let mut weights = vec![0.0; basis.len() * (1 + xi.len())];
        let (values, slopes) = weights.split_at_mut(basis.len());
        basis.evaluate(xi, values, Some(slopes));
        let parameter = |slot: &Slot, component: usize| {
            let index = match &gather.indexes {
                Indexes::Table { entries, width } => entries[row * width + slot.column] as isize,
                _ => row as isize,
            };
            let offset = slot.offset + component as isize * gather.component_stride;
            gather.values[(index * gather.stride + offset) as usize]
        };
        for (results, weights) in rows.iter_mut().zip(weights.chunks(basis.len())) {
            results.extend((0..components.len()).map(|c| {
                gather
                    .slots
                    .iter()
                    .zip(weights)
                    .map(|(slot, w)| parameter(slot, c) * w)
                    .sum::<f64>()
            }));
        }
    }
    results[0].extend(&rows[0]);
    results[1].extend(rows[1..].concat());
}

type Call = fn(&OpenField, &[i32], &[f64], &mut [f64], Option<&mut [f64]>) -> Result<()>;

fn check(
    call: Call,
    field: &OpenField,
    elements: &[i32],
    xi: &[f64],
    expected: &[Vec<f64>; 2],
    what: &str,
) {
    for_each_level(|level| {
        let what = format!("{what} at {level}");
        let [mut values, mut slopes] = expected.clone().map(|all| vec![f64::NAN; all.len()]);
        call(field, elements, xi, &mut values, None).unwrap();
        assert_close(&values, &expected[0], 1e-12, &what);
        values.fill(f64::NAN);
        call(field, elements, xi, &mut values, Some(&mut slopes)).unwrap();
        assert_close(&values, &expected[0], 1e-12, &what);
        assert_close(&slopes, &expected[1], 1e-11, &what);
    });
}

#[test]
fn every_level_evaluates_every_basis() {
    let mut rng = Rng::with_seed(1);
    for basis in examples() {
        let (field, d) = (mixed_field(&mut rng, &basis), basis.dimension());
        let elements: Vec<i32> = (0..40).map(|_| rng.i32(1..=30)).collect();
        let (xi, mut expected) = (random(&mut rng, 40 * d), Default::default());
        for (i, &element) in elements.iter().enumerate() {
            define(&field, element, &xi[i * d..][..d], &mut expected);
        }
        check(OpenField::evaluate, &field, &elements, &xi, &expected, &basis.name());
    }
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn every_level_tabulates_every_basis() {
    let mut rng = Rng::with_seed(2);
    for basis in examples() {
        let (field, d) = (mixed_field(&mut rng, &basis), basis.dimension());
        let lines = random(&mut rng, 12);
        let counts = [0, 1, 2].map(|axis| if axis < d { [3, 4, 2][axis] } else { 1 });
        let mut grid: Vec<Vec<f64>> =
            places(counts).map(|place| (0..d).map(|a| lines[4 * a + place[a]]).collect()).collect();
        rng.shuffle(&mut grid);
        let scattered = (0..3).map(|_| random(&mut rng, d)).collect();
        let all: Vec<i32> = (7..=28).collect();
        for (points, elements) in [(&grid, &all[..]), (&scattered, &all), (&scattered, &[2, 30])] {
            let mut expected = Default::default();
            for &element in elements {
                points.iter().for_each(|xi| define(&field, element, xi, &mut expected));
            }
            check(
                OpenField::tabulate,
                &field,
                elements,
                &points.concat(),
                &expected,
                &basis.name(),
            );
        }
    }
}

#[test]
fn large_tables_are_right_at_every_alignment() {
    let field =
        nodal(&basis("lagrange1"), 11, CoordinateSystem::Cartesian, |e, xi| [e as f64 + xi[0]]);
    let xi: Vec<f64> = (0..2048).map(|i| f64::from(i) / 2048.0).collect();
    let mut values = vec![0.0; 1027 * 2048 + 8];
    for (count, shift) in (0..8).map(|shift| (11, shift)).chain([(1027, 3)]) {
        let elements: Vec<i32> = (1..=11).cycle().take(count).collect();
        let end = shift + count * 2048;
        for_each_level(|level| {
            values[..=end].fill(-1.0);
            field.tabulate(&elements, &xi, &mut values[shift..end], None).unwrap();
            for (row, element) in values[shift..end].chunks(2048).zip(&elements) {
                assert!(
                    row.iter().zip(&xi).all(|(v, x)| *v == f64::from(element - 1) + x),
                    "{level}"
                );
            }
            assert!(values[..shift].iter().chain([&values[end]]).all(|&v| v == -1.0));
        });
    }
}

#[test]
fn a_lattice_gathers_as_its_table_does() {
    for counts in [&[5][..], &[3, 4], &[4, 2, 3]] {
        let (width, rows) = (1 << counts.len(), counts.iter().map(|n| n - 1).product::<usize>());
        let gather = Gather {
            values: Arc::new((0..30).map(f64::from).collect()),
            indexes: Indexes::Lattice(counts.to_vec()),
            stride: 1,
            slots: (0..width).map(|column| Slot { column, offset: 0 }).collect(),
            component_stride: 0,
        };
        let basis = basis(&vec!["lagrange1"; counts.len()].join("*"));
        let mut found = vec![0.0; rows * basis.len()];
        copy_parameters(&Part { components: 0..1, basis, gather }, 0, &mut found);
        assert_eq!(found, *Data::lattice(counts).unwrap().load().unwrap().reals().unwrap());
    }
}

#[test]
fn wrong_lengths_and_elements_are_errors() {
    let field = mixed_field(&mut Rng::with_seed(3), &basis("lagrange2"));
    for field in [opaque(&field), field] {
        let public = crate::api::Field(field.clone());
        let kind = |result: Result<()>| result.unwrap_err().kind();
        assert_eq!(kind(public.evaluate(&[1], &[], &mut [0.0; 5], None)), ErrorKind::Argument(4));
        assert_eq!(
            kind(public.evaluate(&[1], &[0.5], &mut [0.0; 4], None)),
            ErrorKind::Argument(5)
        );
        let short = public.tabulate(&[1], &[0.5], &mut [0.0; 5], Some(&mut []));
        assert_eq!(kind(short), ErrorKind::Argument(7));
        for call in [OpenField::evaluate as Call, OpenField::tabulate] {
            let count = if call(&field, &[1; 4], &[0.5; 4], &mut [0.0; 20], None).is_ok() {
                20
            } else {
                80
            };
            let outside = call(&field, &[1, 2, 31, -1], &[0.5; 4], &mut vec![0.0; count], None);
            assert_eq!(outside.unwrap_err().to_string(), "no element 31");
            call(&field, &[], &[], &mut [], None).unwrap();
        }
        assert_eq!(kind(field.locate(&[0.0; 5], &mut [0], &mut [0.0])), ErrorKind::InvalidObject);
    }
}

/// The count belongs to the process, so only one test may set it.
fn an_index_that_threads_build_finds_every_element() {
    set_thread_count(3);
    let corner = |e: usize| [e % 17, e / 17 % 17, e / 289].map(|place| place as f64);
    let field =
        nodal(&basis("trilinearLagrange"), 17 * 289, CoordinateSystem::Cartesian, |e, xi| {
            [0, 1, 2].map(|i| corner(e)[i] + xi[i])
        });
    let points: Vec<f64> = (0..17 * 289).flat_map(|e| corner(e).map(|x| x + 0.9)).collect();
    let mut elements = vec![0; 17 * 289];
    field.locate(&points, &mut elements, &mut points.clone()).unwrap();
    set_thread_count(1);
    assert!(elements.into_iter().eq(1..=17 * 289));
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let mut rng = Rng::with_seed(4);
    let elements: Vec<i32> = (0..9000).map(|_| rng.i32(1..=900)).collect();
    let xi = random(&mut rng, 18000);
    let results = [1, 3].map(|threads| {
        set_thread_count(threads);
        let field =
            nodal(&basis("biquadraticLagrange"), 900, CoordinateSystem::Cartesian, |e, xi| {
                let (x, y) = ((e % 30) as f64 + xi[0], (e / 30) as f64 + xi[1]);
                [x + 0.3 * y.sin(), y + 0.3 * x.cos()]
            });
        let (mut points, mut table) = (vec![0.0; 18000], vec![0.0; 18000 * 5]);
        field.evaluate(&elements, &xi, &mut points, None).unwrap();
        field.tabulate(&elements, &xi[..10], &mut table, None).unwrap();
        let (mut found, mut places) = (vec![0; 9000], vec![0.0; 18000]);
        field.locate(&points, &mut found, &mut places).unwrap();
        let reals = [points, table, places, field.integrate(&field, None).unwrap()].concat();
        (found, reals.into_iter().map(f64::to_bits).collect::<Vec<_>>())
    });
    set_thread_count(1);
    assert!(results[0] == results[1]);
    an_index_that_threads_build_finds_every_element();
}
