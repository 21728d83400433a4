//! Slabs through the C API. The formats' own tests are beside their code.

use std::path::Path;

use crate::c_api::{Session, ours};
use crate::call;

/// A source with these raw sizes and sizes, on an inline resource or a file.
pub fn source(
    session: &Session,
    file: Option<(&str, &Path)>,
    location: &str,
    sizes: &[i32],
) -> i32 {
    let name = format!("array{}", call!(session, GetTotalObjectCount));
    let resource = match file {
        Some((format, path)) => {
            call!(session, CreateHrefDataResource, &*format!("{name}.resource"), format, path)
        }
        None => call!(session, CreateInlineDataResource, &*format!("{name}.resource")),
    };
    let source =
        call!(session, CreateArrayDataSource, &*name, resource, location, sizes.len() as i32);
    assert_eq!(call!(session, SetArrayDataSourceRawSizes, source, sizes.as_ptr()), 0);
    assert_eq!(call!(session, SetArrayDataSourceSizes, source, sizes.as_ptr()), 0);
    source
}

/// A reader of inline text, whose session is gone already.
pub fn text_reader(text: &str, sizes: &[i32]) -> i32 {
    let session = ours().create();
    let source = source(&session, None, "1", sizes);
    call!(
        session,
        SetInlineData,
        call!(session, GetDataSourceResource, source),
        text,
        text.len() as i32
    );
    call!(session, OpenReader, source)
}

/// The slab, or the error code.
pub fn read<T: Default + Clone>(
    reader: i32,
    kind: &str,
    offsets: &[i32],
    sizes: &[i32],
) -> Result<Vec<T>, i32> {
    let mut values = vec![T::default(); sizes.iter().product::<i32>().max(1) as usize];
    let arguments =
        [reader.into(), offsets.as_ptr().into(), sizes.as_ptr().into(), values.as_mut_ptr().into()];
    match ours().call(&format!("Read{kind}Slab"), &arguments) {
        0 => Ok(values),
        code => Err(code),
    }
}

/// Writes a whole array of `Int`, `Double` or `Boolean`.
pub fn write<T>(
    session: &Session,
    source: i32,
    kind: &str,
    append: bool,
    sizes: &[i32],
    values: &[T],
) {
    let create = match kind {
        "Int" => "CreateEnsembleType",
        "Double" => "CreateContinuousType",
        _ => "CreateBooleanType",
    };
    let value_type = session
        .call(create, &[format!("type{}", call!(session, GetTotalObjectCount)).as_str().into()]);
    let writer = call!(
        session,
        OpenArrayWriter,
        source,
        value_type,
        i32::from(append),
        sizes.as_ptr(),
        sizes.len() as i32
    );
    assert!(writer >= 0, "{}", session.message());
    let offsets = vec![0; sizes.len()];
    let arguments =
        [writer.into(), offsets.as_ptr().into(), sizes.as_ptr().into(), values.as_ptr().into()];
    assert_eq!(ours().call(&format!("Write{kind}Slab"), &arguments), 0);
    assert_eq!(call!(ours(), CloseWriter, writer), 0);
}

#[test]
fn every_store_keeps_every_kind_of_value() {
    let dir = tempfile::tempdir().unwrap();
    let (text, hdf5) = (dir.path().join("a.txt"), dir.path().join("a.h5"));
    let mut stores = vec![(None, "1"), (Some(("PLAIN_TEXT", &*text)), "1")];
    stores.extend(cfg!(feature = "hdf5").then_some((Some(("HDF5", &*hdf5)), "/deep/down/values")));
    let mut random = fastrand::Rng::with_seed(7);
    let mut reals: Vec<f64> = (0..24).map(|_| f64::from_bits(random.u64(..) >> 2)).collect();
    reals[13..17].copy_from_slice(&[f64::NAN, f64::NEG_INFINITY, -0.0, 5e-324]);
    let integers: Vec<i32> = (0..24).map(|_| random.i32(..)).collect();
    let flags: Vec<i32> = (0..24).map(|_| random.i32(0..2)).collect();
    // The block at [1, 0, 1] of size [1, 2, 3] in an array of size [2, 3, 4].
    let inside = [13, 14, 15, 17, 18, 19];
    for (file, location) in stores {
        let session = ours().create();
        let source = source(&session, file, location, &[2, 3, 4]);
        for (kind, values) in [("Int", &integers), ("Boolean", &flags)] {
            write(&session, source, kind, false, &[2, 3, 4], values);
            let reader = call!(session, OpenReader, source);
            assert_eq!(
                read(reader, kind, &[1, 0, 1], &[1, 2, 3]),
                Ok(inside.map(|at| values[at]).to_vec())
            );
            assert_eq!(read(reader, kind, &[0, 0, 0], &[2, 3, 4]).as_ref(), Ok(values));
            assert_eq!(call!(ours(), CloseReader, reader), 0);
            assert_eq!(read::<i32>(reader, kind, &[0, 0, 0], &[1, 1, 1]), Err(1209));
        }
        write(&session, source, "Double", false, &[2, 3, 4], &reals);
        let found: Vec<f64> =
            read(call!(session, OpenReader, source), "Double", &[0, 0, 0], &[2, 3, 4]).unwrap();
        assert!(
            found.iter().map(|real| real.to_bits()).eq(reals.iter().map(|real| real.to_bits()))
        );
    }
}

#[test]
fn each_appended_text_array_is_one_line() {
    let session = ours().create();
    let first = source(&session, None, "1", &[2, 2]);
    let resource = call!(session, GetDataSourceResource, first);
    write(&session, first, "Int", false, &[2, 2], &[1, 2, 3, 4]);
    write(&session, first, "Double", true, &[2, 2], &[0.5, 1.0, -0.0, 0.1]);
    assert_eq!(
        session.string("GetInlineData", &[resource.into()]).unwrap(),
        "1 2 3 4 \n0.5 1 -0 0.1 \n"
    );
}

#[test]
fn a_bad_block_or_short_text_has_its_code_and_its_message() {
    let reader = text_reader("1 2 3\n4 5", &[2, 3]);
    for (offsets, sizes) in
        [([-1, 0], [1, 1]), ([0, 0], [0, 1]), ([0, 1], [1, 3]), ([2, 0], [1, 1])]
    {
        assert_eq!(read::<i32>(reader, "Int", &offsets, &sizes), Err(1300));
    }
    assert_eq!(read::<i32>(reader, "Int", &[1, 0], &[1, 3]), Err(1203));
    assert_eq!(read::<i32>(text_reader("1 2\n3 four 5 6", &[6]), "Int", &[0], &[5]), Err(1201));
    let message = ours().string("GetLastErrorMessage", &[(-1).into()]).unwrap();
    assert!(message.contains("four") && message.contains('2'), "{message}");
}

#[test]
fn a_failed_open_says_why() {
    let session = ours().create();
    for (format, expected) in [("PLAIN_TEXT", "missing.txt"), ("CSV", "unknown format")] {
        let source = source(&session, Some((format, Path::new("missing.txt"))), "1", &[1]);
        assert_eq!((call!(session, OpenReader, source), session.error()), (-1, 0));
        assert!(session.message().contains(expected), "{}", session.message());
    }
    assert_eq!((call!(session, OpenReader, 0), session.error()), (-1, 1002));
}

#[test]
fn a_buffer_takes_the_place_of_the_text() {
    let session = ours().create();
    let source = source(&session, Some(("PLAIN_TEXT", Path::new("missing.txt"))), "2", &[2]);
    let reader = call!(session, OpenReaderWithBuffer, source, "title\n1.5D+02, inf");
    assert_eq!(read(reader, "Double", &[0], &[2]), Ok(vec![150.0, f64::INFINITY]));
}
