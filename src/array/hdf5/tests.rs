use std::ffi::c_void;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use hdf5::H5Type;
use hdf5_sys::h5e;

use super::library::quietly;
use super::{Hdf5Dataset, Output};
use crate::array::{
    ArrayReader, ArrayWriter, Cell, Destination, NumberKind, Store, Stored, Values, Window,
};
use crate::error::{ErrorKind, Result};
use crate::io::folder::{Folder, confine_reads};
use crate::mpi::Ranks;

fn window(location: &str, rank: usize) -> Window {
    let zeros = vec![0; rank];
    Window {
        location: location.into(),
        raw_sizes: zeros.clone(),
        offsets: zeros.clone(),
        sizes: zeros,
    }
}

fn reader(path: &Path, window: Window) -> Result<ArrayReader> {
    ArrayReader::open(Store::Hdf5 { path: path.into(), folder: Folder::default() }, window)
}

fn writer(
    path: &Path,
    name: &str,
    kind: Stored,
    shape: &[usize],
    append: bool,
) -> Result<ArrayWriter> {
    ArrayWriter::open(
        Destination::Hdf5(path.into()),
        &window(name, shape.len()),
        kind,
        shape,
        append,
    )
}

fn whole(path: &Path, name: &str) -> Values {
    all_of(&Hdf5Dataset::open(path, name, &Folder::default()).unwrap())
}

fn all_of(dataset: &Hdf5Dataset) -> Values {
    dataset.read(&vec![0; dataset.shape().len()], None, dataset.shape()).unwrap()
}

/// Makes a file with the `hdf5` crate, as another program would.
fn make(path: &Path, fill: impl FnOnce(&hdf5::File) -> hdf5::Result<()>) {
    quietly(|| fill(&hdf5::File::create(path)?)).unwrap();
}

fn put<T: H5Type>(file: &hdf5::File, name: &str, values: &[T]) -> hdf5::Result<()> {
    file.new_dataset_builder().with_data(values).create(name).map(drop)
}

#[test]
fn rows_go_in_any_order_through_a_window() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    let rows = 30_000;
    let row = |r: usize| [0, 1, 2].map(|c| (3 * r + c) as f64 + 0.5);
    let mut out = writer(&path, "/mesh/nodes", Stored::Real, &[rows, 3], false).unwrap();
    for r in (100..rows).chain((0..100).rev()) {
        out.write(&[r, 0], &[1, 3], &row(r)).unwrap();
    }
    assert_eq!(out.write(&[0, 0], &[1, 1], &[1]).unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(out.write(&[rows, 0], &[1, 1], &[1.0]).unwrap_err().kind(), ErrorKind::InvalidIndex);
    out.close().unwrap();

    let part = Window { offsets: vec![5, 1], ..window("mesh/nodes", 2) };
    let mut back = reader(&path, part).unwrap();
    assert_eq!(back.extents(), [rows - 5, 2]);
    let mut random = fastrand::Rng::with_seed(4);
    let jumps = std::iter::repeat_with(|| random.usize(..rows - 5)).take(200);
    for r in (0..rows - 5).chain((0..rows - 5).rev()).chain(jumps) {
        let mut pair = [0.0; 2];
        back.read(&[r, 0], &[1, 2], &mut pair).unwrap();
        assert_eq!(pair, row(r + 5)[1..]);
    }
    let mut column = vec![0.0; rows - 5];
    back.read(&[0, 1], &[rows - 5, 1], &mut column).unwrap();
    assert!(column.iter().zip(5..).all(|(&value, r)| value == row(r)[2]));
    assert_eq!(
        back.read(&[0, 1], &[1, 2], &mut [0.0; 2]).unwrap_err().kind(),
        ErrorKind::InvalidIndex
    );
    assert_eq!(reader(&path, window("mesh/nodes", 1)).unwrap().extents(), [rows, 3]);
    let flat = Window { sizes: vec![3], ..window("mesh/nodes", 1) };
    let error = reader(&path, flat).err().unwrap();
    assert!(error.to_string().contains("rank 2"), "{error}");
}

#[test]
fn rows_come_from_chunks_of_any_size() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    // A row's chunks fit HDF5's own cache, a larger one, and none.
    for chunk_rows in [10, 100_000, 600_000] {
        make(&path, |file| {
            let builder = file.new_dataset::<f64>().chunk((chunk_rows, 1));
            let dataset = builder.shape((600_000, 3)).create("d")?;
            dataset.write_slice(&[1.5, 2.5, 3.5], (590_000, ..))
        });
        let (mut back, mut row) = (reader(&path, window("d", 2)).unwrap(), [9.0; 3]);
        for (r, expected) in [(0, [0.0; 3]), (590_000, [1.5, 2.5, 3.5]), (599_999, [0.0; 3])] {
            back.read(&[r, 0], &[1, 3], &mut row).unwrap();
            assert_eq!(row, expected);
        }
    }
}

#[test]
fn a_window_is_written_where_it_is_read() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    let part = Window { offsets: vec![2], ..window("d", 1) };
    let mut out =
        ArrayWriter::open(Destination::Hdf5(path.clone()), &part, Stored::Int, &[2], false)
            .unwrap();
    out.write(&[0], &[2], &[7, 8]).unwrap();
    out.close().unwrap();
    assert_eq!(whole(&path, "d"), vec![0, 0, 7, 8].into());
    assert_eq!(reader(&path, part).unwrap().read_all(NumberKind::Int).unwrap(), vec![7, 8].into());
}

#[test]
fn any_stored_type_reads_if_no_value_changes() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    // The long ones are read directly, and the short ones through the rows that are held.
    for len in [1, 20_000] {
        make(&path, |file| {
            put(file, "u8", &vec![200u8; len])?;
            put(file, "u32", &vec![u32::MAX; len])?;
            put(file, "i64", &vec![-5i64; len])?;
            put(file, "odd", &vec![(1i64 << 53) + 1; len])?;
            put(file, "u64", &vec![u64::MAX; len])?;
            put(file, "f32", &vec![0.1f32; len])?;
            put(file, "whole", &vec![3.0; len])?;
            put(file, "bool", &vec![true; len])
        });
        fn last<T: Cell>(path: &Path, name: &str, len: usize) -> Result<T, ErrorKind> {
            let mut out = vec![T::default(); len];
            let read = reader(path, window(name, 1)).unwrap().read(&[0], &[len], &mut out);
            read.map(|()| out[len - 1]).map_err(|error| error.kind())
        }
        assert_eq!(last(&path, "u8", len), Ok(200.0));
        assert_eq!(last(&path, "u32", len), Ok(i64::from(u32::MAX)));
        assert_eq!(last(&path, "i64", len), Ok(-5));
        assert_eq!(last(&path, "f32", len), Ok(f64::from(0.1f32)));
        assert_eq!(last(&path, "whole", len), Ok(3));
        assert_eq!(last(&path, "bool", len), Ok(true));
        assert_eq!(last(&path, "bool", len), Ok(1));
        assert_eq!(last::<i32>(&path, "u32", len), Err(ErrorKind::Read));
        assert_eq!(last::<f64>(&path, "odd", len), Err(ErrorKind::Read));
        assert_eq!(last::<i64>(&path, "u64", len), Err(ErrorKind::Read));
        assert_eq!(last::<i32>(&path, "f32", len), Err(ErrorKind::Read));
        assert_eq!(last::<bool>(&path, "u8", len), Err(ErrorKind::Read));
    }
}

#[test]
fn booleans_are_stored_as_one_byte_each() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    let mut out = writer(&path, "b", Stored::Boolean, &[5], false).unwrap();
    out.write_flags(&[0], &[4], &[1, 1, 0, 256]).unwrap();
    out.close().unwrap();
    let mut flags = [9; 5];
    reader(&path, window("b", 1)).unwrap().read_flags(&[0], &[5], &mut flags).unwrap();
    assert_eq!(flags, [1, 1, 0, 1, 0]);
    assert_eq!(Hdf5Dataset::open(&path, "b", &Folder::default()).unwrap().width(), 1);
}

#[test]
fn writers_share_a_file_and_a_dropped_one_leaves_the_old() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    make(&path, |file| put(file, "old", &[1]));
    drop(writer(&path, "a", Stored::Int, &[1], false).unwrap());
    assert_eq!(whole(&path, "old"), vec![1].into());

    let mut first = writer(&path, "a", Stored::Int, &[2], false).unwrap();
    let mut second = writer(&path, "b", Stored::Int, &[1], true).unwrap();
    first.write(&[0], &[2], &[2, 3]).unwrap();
    first.close().unwrap();
    assert_eq!(whole(&path, "a"), vec![2, 3].into());
    let mut early = reader(&path, window("b", 1)).unwrap();
    let mut value = [9];
    early.read(&[0], &[1], &mut value).unwrap();
    second.write(&[0], &[1], &[4]).unwrap();
    second.close().unwrap();
    early.read(&[0], &[1], &mut value).unwrap();
    assert_eq!(value, [4]);
    drop(early);
    assert!(reader(&path, window("old", 1)).is_err());

    assert!(writer(&path, "a", Stored::Int, &[3], true).is_err());
    assert!(writer(&path, "a", Stored::Real, &[2], true).is_err());
    let mut again = writer(&path, "a", Stored::Int, &[1], true).unwrap();
    again.write(&[0], &[1], &[5]).unwrap();
    again.close().unwrap();
    assert_eq!(whole(&path, "a"), vec![5, 3].into());
    assert_eq!(dir.path().read_dir().unwrap().count(), 1);
}

#[test]
fn whole_datasets_are_compressed_added_and_read_with_strides() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    let values = Values::from((0..300_000).collect::<Vec<i64>>());
    let output = Output::create(&path, &path).unwrap();
    output.write("a/b/c", &[100_000, 3], &values, Some(1)).unwrap();
    output.close().unwrap();
    assert!(path.metadata().unwrap().len() < 200_000);
    let output = Output::open(&path, &path, true, Ranks::ALONE).unwrap();
    output.write("a/none", &[0, 3], &Vec::<f64>::new().into(), Some(1)).unwrap();
    output.write("scalar", &[], &vec![2.5].into(), Some(1)).unwrap();
    assert!(output.write("a/b/c", &[1, 1], &vec![1].into(), None).is_err());
    output.close().unwrap();

    let dataset = Hdf5Dataset::open(&path, "/a/b/c", &Folder::default()).unwrap();
    assert_eq!((dataset.shape(), dataset.kind()), (&[100_000, 3][..], NumberKind::Long));
    assert!(all_of(&dataset) == values);
    assert_eq!(
        dataset.read(&[1, 0], Some(&[10, 2]), &[2, 2]).unwrap(),
        vec![3i64, 5, 33, 35].into()
    );
    assert!(dataset.read(&[0, 1], Some(&[1, 2]), &[1, 2]).is_err());
    assert_eq!((whole(&path, "a/none").len(), whole(&path, "scalar")), (0, vec![2.5].into()));
}

#[test]
fn a_declared_size_takes_no_memory() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    make(&path, |file| file.new_dataset::<f64>().chunk(1000).shape(1 << 30).create("d").map(drop));
    let error = reader(&path, window("d", 1)).unwrap().read_all(NumberKind::Real).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn a_failed_open_calls_no_handler_and_holds_no_file() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    unsafe extern "C" fn count(_: i64, _: *mut c_void) -> i32 {
        CALLS.fetch_add(1, Ordering::Relaxed);
        0
    }
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.h5");
    make(&path, |file| put(file, "d", &[1]));
    let host = || {
        // SAFETY: a call that only sets this thread's handler.
        unsafe { h5e::H5Eset_auto2(h5e::H5E_DEFAULT, Some(count), std::ptr::null_mut()) };
        let error = reader(&path, window("missing", 1)).err().unwrap().to_string();
        assert!(error.contains("a.h5: cannot open dataset \"missing\""), "{error}");
        writer(&path, "e", Stored::Int, &[1], true).unwrap().close().unwrap();
        assert_eq!(CALLS.load(Ordering::Relaxed), 0);
        // SAFETY: closing an identifier that is not open only fails.
        unsafe {
            hdf5_sys::h5f::H5Fclose(-1);
            h5e::H5Eclear2(h5e::H5E_DEFAULT);
        }
        assert_eq!(CALLS.load(Ordering::Relaxed), 1);
    };
    // Only a thread-safe HDF5 lets a host call it while the other tests run.
    if quietly(hdf5::is_library_threadsafe) {
        std::thread::scope(|scope| scope.spawn(host).join().unwrap());
    }
    assert!(reader(&path, Window { sizes: vec![1, 1], ..window("d", 2) }).is_err());
    Output::open(&path, &path, true, Ranks::ALONE).unwrap().close().unwrap();
}

#[test]
fn confined_reads_do_not_follow_a_file_out_of_its_folder() {
    let dir = tempfile::tempdir().unwrap();
    let inner = dir.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    let path = inner.join("a.h5");
    for folder in [dir.path(), &inner] {
        make(&folder.join("other.h5"), |file| put(file, "d", &[7]));
        std::fs::write(folder.join("raw"), 7i32.to_ne_bytes()).unwrap();
    }
    make(&path, |file| {
        let virtual_of = |name: &str, source: &str, dataset: &str| {
            let map = file.new_dataset::<i32>().virtual_map(source, dataset, 1, .., 1, ..);
            map.shape(1).create(name).map(drop)
        };
        for (side, up) in [("in", ""), ("out", "../")] {
            file.link_external(&format!("{up}other.h5"), "d", &format!("link-{side}"))?;
            let raw = inner.join(format!("{up}raw"));
            let external = file.new_dataset::<i32>().external(raw.to_str().unwrap(), 0, 4);
            external.shape(1).create(format!("raw-{side}").as_str())?;
            virtual_of(&format!("virtual-{side}"), &format!("{up}other.h5"), "d")?;
            virtual_of(&format!("nested-{side}"), ".", &format!("raw-{side}"))?;
        }
        virtual_of("missing", "nowhere.h5", "d")?;
        virtual_of("loop", ".", "loop")
    });
    confine_reads(true);
    let confined = Folder::at(&inner);
    confine_reads(false);
    for way in ["link", "raw", "virtual", "nested"] {
        let inside = Hdf5Dataset::open(&path, &format!("{way}-in"), &confined).unwrap();
        assert_eq!(all_of(&inside), vec![7].into(), "{way}");
        drop(inside);
        let outside = format!("{way}-out");
        let error = Hdf5Dataset::open(&path, &outside, &confined).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::AccessViolation, "{error}");
        assert_eq!(whole(&path, &outside), vec![7].into(), "{way}");
    }
    for name in ["missing", "loop"] {
        assert!(Hdf5Dataset::open(&path, name, &Folder::default()).is_err(), "{name}");
    }
}

#[test]
fn threads_use_their_own_files_at_once() {
    let dir = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let path = dir.path().join(format!("{thread}.h5"));
            scope.spawn(move || {
                for round in 0..10 {
                    let mut out = writer(&path, "d", Stored::Int, &[2], false).unwrap();
                    out.write(&[0], &[2], &[thread, round]).unwrap();
                    out.close().unwrap();
                    assert_eq!(whole(&path, "d"), vec![thread, round].into());
                }
            });
        }
    });
}
