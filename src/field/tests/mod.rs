//! Tests of open fields. Most use compiled fields that are made here without a model.

mod calculus;
mod interpreter;
mod kernels;
mod locating;

use std::sync::Arc;

use super::{Evaluate, FieldInfo, OpenField};
use crate::array::Members;
use crate::basis::{Basis, Shape};
use crate::error::{Result, error};
use crate::mesh::{Block, CompiledField, CoordinateSystem, Domain, Gather, Indexes, Part, Slot};

fn basis(name: &str) -> Basis {
    Basis::parse(name).unwrap()
}

fn info(shapes: Vec<(Shape, Members)>, components: usize, system: CoordinateSystem) -> FieldInfo {
    let elements = Members::union(shapes.iter().map(|(_, members)| members)).unwrap();
    FieldInfo {
        name: "test".into(),
        components,
        system,
        domain: Domain { dimension: shapes[0].0.dimension(), elements, shapes },
        mesh: 0,
        explain: Box::new(|element| error!(Undefined, "no element {element}")),
    }
}

/// `values` is `[element][function][component]`.
fn own_parameters(basis: &Basis, components: std::ops::Range<usize>, values: Vec<f64>) -> Part {
    let width = components.len() as isize;
    let gather = Gather {
        values: Arc::new(values),
        indexes: Indexes::Row,
        stride: basis.len() as isize * width,
        slots: (0..basis.len() as isize).map(|f| Slot { column: 0, offset: f * width }).collect(),
        component_stride: 1,
    };
    Part { components, basis: basis.clone(), gather }
}

/// Elements 1 to `count` of a nodal basis, with `value(element - 1, xi)` at their nodes.
fn nodal<const C: usize>(
    basis: &Basis,
    count: usize,
    system: CoordinateSystem,
    value: impl Fn(usize, [f64; 3]) -> [f64; C],
) -> OpenField {
    let mut values = Vec::new();
    for element in 0..count {
        values.extend(basis.nodes().iter().flat_map(|&xi| value(element, xi)));
    }
    let elements = Members::counted(count);
    let block =
        Block { elements: elements.clone(), parts: vec![own_parameters(basis, 0..C, values)] };
    let info = info(vec![(basis.shape(), elements)], C, system);
    OpenField::compiled(info, CompiledField { blocks: vec![block] }, None).unwrap()
}

/// The same field, of which nothing is known but its values.
fn opaque(field: &OpenField) -> OpenField {
    struct Opaque(OpenField);
    impl Evaluate for Opaque {
        fn evaluate(
            &self,
            e: &[i32],
            xi: &[f64],
            v: &mut [f64],
            d: Option<&mut [f64]>,
        ) -> Result<()> {
            self.0.evaluate(e, xi, v, d)
        }
    }
    let own = field.info();
    let info = info(own.domain.shapes.clone(), own.components, own.system);
    OpenField::general(info, Box::new(Opaque(field.clone())))
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (i, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * (1.0 + b.abs()), "{what}: [{i}] is {a}, not {b}");
    }
}
