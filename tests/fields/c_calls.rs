//! Fields, blocks, the builder and callbacks, through the C API.

use std::ffi::c_void;

use crate::assert_close;
use crate::c_api::{NULL, Session, ours};
use crate::call;
use crate::documents::{argument, document, reference};
use crate::meaning::two_lines;

/// A cube and, on top of it, a wedge, with `heat` = x + 2 z.
fn house() -> (Session, [i32; 3]) {
    let session = ours().create();
    let (shapes, connectivity) = ([4, 6], [1, 2, 3, 4, 5, 6, 7, 8, 5, 6, 9, 7, 8, 10]);
    let mesh = call!(
        session,
        BuildMesh,
        "house",
        10,
        2,
        2,
        shapes.as_ptr(),
        1,
        connectivity.as_ptr(),
        NULL,
        [7, 3].as_ptr()
    );
    let mut positions: Vec<_> =
        (0..8).map(|corner| [0, 1, 2].map(|axis| f64::from(corner >> axis & 1))).collect();
    positions.extend([[0.0, 0.0, 2.0], [0.0, 1.0, 2.0]]);
    let heat: Vec<_> = positions.iter().map(|[x, _, z]| x + 2.0 * z).collect();
    let coordinates =
        call!(session, BuildNodalField, mesh, "coordinates", 3, positions.as_ptr(), 1);
    let heat = call!(session, BuildNodalField, mesh, "heat", 1, heat.as_ptr(), 0);
    assert_eq!(session.error(), 0, "{}", session.message());
    (session, [mesh, coordinates, heat])
}

#[test]
fn a_session_lists_its_meshes_and_fields() {
    let (session, [mesh, coordinates, heat]) = house();
    assert_eq!(
        [
            call!(session, GetMeshCount),
            call!(session, GetMesh, 1),
            call!(session, GetMeshDimension, mesh)
        ],
        [1, mesh, 3]
    );
    assert_eq!(
        [call!(session, GetFieldCount), call!(session, GetField, 1), call!(session, GetField, 2)],
        [2, coordinates, heat]
    );
    assert_eq!((call!(session, GetField, 3), session.error()), (-1, 1102));
    assert_eq!(
        [
            call!(session, GetFieldMesh, heat),
            call!(session, IsCoordinateField, coordinates),
            call!(session, IsCoordinateField, heat)
        ],
        [mesh, 1, 0]
    );
    assert_eq!((call!(session, OpenField, mesh), session.error()), (-1, 1002));
    assert_eq!([call!(session, CheckModel), call!(session, GetWarningCount)], [0, 0]);
}

#[test]
fn a_field_outlives_its_session_and_evaluates_locates_and_integrates() {
    let (session, [_, coordinates, heat]) = house();
    let (api, [coordinates, heat]) =
        (ours(), [coordinates, heat].map(|id| call!(session, OpenField, id)));
    drop(session);
    let (mut elements, mut xi, mut values, mut slopes) = ([0; 3], [0.0; 9], [0.0; 4], [0.0; 6]);
    let points = [0.25, 0.5, 0.75, 0.25, 0.5, 1.5, 0.9, 0.5, 1.9];
    assert_eq!(
        call!(
            api,
            LocatePoints,
            coordinates,
            3,
            points.as_ptr(),
            elements.as_mut_ptr(),
            xi.as_mut_ptr()
        ),
        0
    );
    assert_eq!(elements, [7, 3, -1]);
    assert_eq!(
        call!(
            api,
            EvaluateField,
            heat,
            2,
            elements.as_ptr(),
            xi.as_ptr(),
            values.as_mut_ptr(),
            slopes.as_mut_ptr()
        ),
        0
    );
    assert_close(&[&values[..2], &slopes].concat(), &[1.75, 3.25, 1.0, 0.0, 2.0, 1.0, 2.0, 0.0]);
    assert_eq!(
        call!(
            api,
            EvaluateFieldGradient,
            heat,
            coordinates,
            2,
            elements.as_ptr(),
            xi.as_ptr(),
            slopes.as_mut_ptr()
        ),
        0
    );
    assert_close(&slopes, &[1.0, 0.0, 2.0, 1.0, 0.0, 2.0]);
    assert_eq!(
        call!(
            api,
            TabulateField,
            heat,
            2,
            elements.as_ptr(),
            2,
            [0.0, 0.0, 0.0, 1.0, 0.0, 0.0].as_ptr(),
            values.as_mut_ptr(),
            NULL
        ),
        0
    );
    assert_close(&values, &[0.0, 1.0, 2.0, 3.0]);
    assert_eq!(
        [
            call!(api, MeasureField, coordinates, -1, values.as_mut_ptr()),
            call!(api, IntegrateField, heat, coordinates, 2, values[1..].as_mut_ptr())
        ],
        [0, 0]
    );
    assert_close(&values[..2], &[1.5, 3.0]);

    assert_eq!(
        call!(
            api,
            EvaluateField,
            heat,
            3,
            elements.as_ptr(),
            xi.as_ptr(),
            values.as_mut_ptr(),
            NULL
        ),
        3000
    );
    assert!(api.string("GetLastErrorMessage", &[(-1).into()]).unwrap().contains("element -1"));
    assert_eq!(
        call!(
            api,
            EvaluateField,
            heat,
            -1,
            elements.as_ptr(),
            xi.as_ptr(),
            values.as_mut_ptr(),
            NULL
        ),
        1102
    );
    assert_eq!(
        call!(api, EvaluateField, heat, 1, elements.as_ptr(), xi.as_ptr(), NULL, NULL),
        1105
    );
    assert_eq!(
        [
            call!(api, CloseField, heat),
            call!(api, CloseField, heat),
            call!(api, GetFieldDimension, heat)
        ],
        [0, 1000, -1]
    );
}

#[test]
fn blocks_come_as_flat_arrays() {
    let (session, [_, coordinates, _]) = house();
    let (api, field) = (ours(), call!(session, OpenField, coordinates));
    assert_eq!(
        [
            "GetFieldDimension",
            "GetFieldComponentCount",
            "IsFieldCompiled",
            "GetFieldElementCount",
            "GetFieldBlockCount"
        ]
        .map(|name| api.call(name, &[field.into()])),
        [3, 3, 1, 2, 2]
    );
    let (mut elements, mut shapes, mut nodes, mut heights, mut name) =
        ([0; 2], [0; 2], [0; 6], [0.0; 6], [0u8; 32]);
    call!(api, GetFieldElements, field, elements.as_mut_ptr());
    call!(api, GetFieldShapes, field, shapes.as_mut_ptr());
    assert_eq!((elements, shapes), ([3, 7], [6, 4]));
    assert_eq!(
        [
            call!(api, GetBlockElementCount, field, 1),
            call!(api, GetBlockNodeCount, field, 1, 3),
            call!(api, GetBlockFunctionCount, field, 2, 1)
        ],
        [1, 6, 8]
    );
    call!(api, GetBlockElements, field, 2, elements.as_mut_ptr());
    call!(api, GetBlockConnectivity, field, 1, 3, nodes.as_mut_ptr());
    call!(api, GetBlockParameters, field, 1, 3, heights.as_mut_ptr());
    let length = call!(api, CopyBlockBasis, field, 1, 3, name.as_mut_ptr(), 32) as usize;
    assert_eq!(
        (elements[0], nodes, heights, &name[..length]),
        (7, [5, 6, 9, 7, 8, 10], [1.0, 1.0, 2.0, 1.0, 1.0, 2.0], &b"trilinearWedge12"[..])
    );
    assert_eq!(
        [
            call!(api, GetBlockElements, field, 3, elements.as_mut_ptr()),
            call!(api, GetBlockParameters, field, 1, 0, heights.as_mut_ptr())
        ],
        [1102, 1103]
    );
}

/// Gives x^2 times the number of the session's meshes, which it asks for, and fails for 0.25.
unsafe extern "C" fn square(
    session: *mut c_void,
    x: *const f64,
    value: *mut f64,
    slope: *mut f64,
) -> i32 {
    // SAFETY: the test gives a session handle, and the library gives one input and one output.
    unsafe {
        *value = *x * *x * f64::from(call!(ours(), GetMeshCount, *session.cast::<i32>()));
        if !slope.is_null() {
            *slope = 2.0 * *x;
        }
        i32::from(*x == 0.25)
    }
}

#[test]
fn any_evaluator_evaluates_and_a_host_gives_meaning_to_its_own() {
    let external = "<ExternalEvaluator name='square' valueType='real.1d'><Arguments><Argument name='x'/></Arguments></ExternalEvaluator>";
    let session = ours().parse(&document(
        &two_lines(
            3,
            &[
                argument("x", "real.1d", &[]),
                external.into(),
                reference("u2", "square", &[("x", "u")]),
            ],
        )
        .concat(),
    ));
    let [connectivity, element, local, u2, xi] = [
        "connectivity",
        "at.element",
        "parameters.1d.unit.linearLagrange.component.argument",
        "u2",
        "at.xi",
    ]
    .map(|name| session.named(name));
    let mut values = [0.0; 2];
    let mut evaluate = |id: i32, arguments: [i32; 2], numbers: [f64; 2]| {
        (
            call!(
                session,
                EvaluateObject,
                id,
                2,
                arguments.as_ptr(),
                numbers.as_ptr(),
                values.as_mut_ptr()
            ),
            values[0],
        )
    };
    assert_eq!(evaluate(connectivity, [local, element], [2.0, 2.0]), (0, 3.0));
    assert_eq!(evaluate(u2, [element, xi], [2.0, 0.5]).0, 3000);
    assert!(
        session.message().contains("\"square\": it is an external evaluator with no known meaning")
    );

    assert_eq!(
        call!(
            session,
            SetExternalCallback,
            session.named("square"),
            square as *const c_void,
            &raw const session.handle
        ),
        0
    );
    assert_eq!(evaluate(u2, [element, xi], [2.0, 0.5]), (0, 0.5625));
    assert_eq!(evaluate(u2, [element, xi], [1.0, 0.0]).0, 3000);
    assert!(session.message().contains("the host's callback returned 1"));
    let field = call!(session, OpenField, u2);
    assert_eq!(call!(ours(), IsFieldCompiled, field), 0);
    assert_eq!(
        call!(
            ours(),
            EvaluateField,
            field,
            1,
            [2].as_ptr(),
            [0.5].as_ptr(),
            values.as_mut_ptr(),
            values[1..].as_mut_ptr()
        ),
        0
    );
    assert_eq!(values, [0.5625, 0.75]);
}

#[test]
fn export_and_loading_several_files() {
    let dir = tempfile::tempdir().unwrap();
    let (session, [mesh, ..]) = house();
    call!(session, BuildElementField, mesh, "material", 1, [70.0, 30.0].as_ptr());
    let [first, second] = ["house.fieldml", "lines.fieldml"].map(|name| dir.path().join(name));
    assert_eq!(
        [
            call!(session, Export, &*first, 2),
            call!(session, Export, &*first, 64),
            call!(session, Export, "house.stl", 0)
        ],
        [0, 1103, 2000]
    );
    std::fs::write(&second, document(&two_lines(3, &[]).concat())).unwrap();
    let names = [first, second].map(|path| std::ffi::CString::new(path.to_str().unwrap()).unwrap());
    let both = ours().session(call!(
        ours(),
        CreateFromFiles,
        names.each_ref().map(|name| name.as_ptr()).as_ptr(),
        2
    ));
    assert_eq!(
        [call!(both, GetMeshCount), call!(both, GetFieldCount)],
        [2, 4],
        "{}",
        both.message()
    );
    for (name, element, expected) in [("material", 3, 30.0), ("u", 2, 0.75)] {
        let mut value = [0.0];
        call!(
            ours(),
            EvaluateField,
            call!(both, OpenField, both.named(name)),
            1,
            [element].as_ptr(),
            [0.5; 3].as_ptr(),
            value.as_mut_ptr(),
            NULL
        );
        assert_eq!(value, [expected]);
    }
    assert_eq!(ours().session(call!(ours(), CreateFromFiles, NULL, 1)).error(), 1101);
}
