//! Each level of vector instructions against the interpreter.

use crate::api::Model;
use crate::array::Members;
use crate::basis::Shape;
use crate::convert::{FieldArrays, MeshArrays};
use crate::field::{Evaluate, for_each_level};
use crate::graph::interpret::Interpreted;

type Fill<'f> = dyn Fn(&mut [f64], Option<&mut [f64]>) -> crate::error::Result<()> + 'f;

const ELEMENTS: usize = 19;
const NODES: usize = 30;

#[test]
fn every_level_agrees_with_the_interpreter() {
    let mut random = fastrand::Rng::with_seed(3);
    for (shape, degree) in Shape::ALL[1..].iter().flat_map(|&shape| [(shape, 1), (shape, 2)]) {
        let (dimension, shapes) = (shape.dimension(), [shape]);
        let len = MeshArrays::connectivity_len(&shapes, ELEMENTS, degree).unwrap();
        let connectivity: Vec<_> = (0..len).map(|_| random.i32(1..=NODES as i32)).collect();
        let numbers: Vec<_> = (0..ELEMENTS * 64).map(|_| random.f64()).collect();
        let mut model = Model::new("test");
        let mesh = model
            .add_mesh("mesh", MeshArrays::new(NODES, &shapes, &connectivity).degree(degree))
            .unwrap();
        let arrays = if degree == 2 && matches!(shape, Shape::Line | Shape::Square | Shape::Cube) {
            FieldArrays::hermite(3, &numbers[..(3 * NODES) << dimension])
                .scale_factors(&numbers[..ELEMENTS << (2 * dimension)])
        } else {
            FieldArrays::nodal(3, &numbers[..3 * NODES])
        };
        let evaluator = model.add_field(mesh, "field", arrays).unwrap();

        // A grid of two points along each direction, in every element.
        let elements: Vec<_> = Members::counted(ELEMENTS).iter().collect();
        let grid: Vec<_> = (0..1 << dimension)
            .flat_map(|point| (0..dimension).map(move |axis| [0.1, 0.3][point >> axis & 1]))
            .collect();
        let each: Vec<_> =
            elements.iter().flat_map(|&element| vec![element; 1 << dimension]).collect();
        let (xi, split) = (grid.repeat(ELEMENTS), 3 * each.len());
        let results = |evaluate: &Fill<'_>| {
            let mut all = vec![0.0; split * (1 + dimension)];
            let (values, derivatives) = all.split_at_mut(split);
            evaluate(values, Some(derivatives)).unwrap();
            all
        };
        let graph = model.graph();
        let interpreted = Interpreted {
            place: graph.place_of(evaluator).unwrap(),
            graph,
            evaluator,
            dimension,
            time: 0.0,
        };
        let expected =
            results(&|values, derivatives| interpreted.evaluate(&each, &xi, values, derivatives));
        for_each_level(|level| {
            let field = model.open_field(evaluator).unwrap();
            assert!(field.is_compiled());
            for found in [
                results(&|values, derivatives| field.evaluate(&each, &xi, values, derivatives)),
                results(&|values, derivatives| {
                    field.tabulate(&elements, &grid, values, derivatives)
                }),
            ] {
                let is_close = found
                    .iter()
                    .zip(&expected)
                    .all(|(found, expected)| (found - expected).abs() < 1e-12);
                assert!(is_close, "{level}, {shape:?}, degree {degree}");
            }
        });
    }
}
