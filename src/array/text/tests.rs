use std::io::Write;
use std::path::Path;

use super::{parse_text, write_text};
use crate::array::{
    ArrayReader, ArrayWriter, Cell, Destination, NumberKind, Store, Stored, Values, Window,
};
use crate::error::{ErrorKind, Result};

fn window(location: &str, raw_sizes: &[usize]) -> Window {
    let zeros = vec![0; raw_sizes.len()];
    let (location, raw_sizes) = (location.into(), raw_sizes.to_vec());
    Window { location, sizes: Vec::clone(&raw_sizes), raw_sizes, offsets: zeros }
}

fn inline(text: &str, window: Window) -> ArrayReader {
    let store = Store::Text { bytes: text.to_owned().into(), file: "doc".into(), first_line: 10 };
    ArrayReader::open(store, window).unwrap()
}

fn block<T: Cell>(reader: &mut ArrayReader, offsets: &[usize], sizes: &[usize]) -> Result<Vec<T>> {
    let mut out = vec![T::default(); sizes.iter().product()];
    reader.read(offsets, sizes, &mut out).map(|()| out)
}

fn all<T: Cell>(text: &str, shape: &[usize]) -> Result<Vec<T>> {
    block(&mut inline(text, window("1", shape)), &vec![0; shape.len()], shape)
}

fn writer(path: &Path, append: bool) -> Result<ArrayWriter> {
    let destination = Destination::TextFile(path.into());
    ArrayWriter::open(destination, &window("1", &[1]), Stored::Int, &[1], append)
}

#[test]
fn random_blocks_of_a_window_match_the_array() {
    let shape = [60, 31, 29];
    let numbers: Vec<i32> =
        (0..60 * 31 * 29).map(|i: i32| i.wrapping_mul(7919) >> (i % 29)).collect();
    let mut random = fastrand::Rng::with_seed(2);
    let mut text = String::from("a heading\n");
    for number in &numbers {
        text += &format!("{number}{}", [" ", "\r\n", ", ", ";", "\t  ", ","][random.usize(..6)]);
    }
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.txt");
    std::fs::write(&path, &text).unwrap();
    for (origin, sizes) in [([0, 0, 0], [0, 0, 0]), ([2, 3, 0], [50, 0, 0]), ([1, 0, 4], [0, 0, 9])]
    {
        let window = Window { offsets: origin.into(), sizes: sizes.into(), ..window("2", &shape) };
        for mut reader in [
            inline(&text, window.clone()),
            ArrayReader::open(Store::TextFile(path.clone()), window.clone()).unwrap(),
            ArrayReader::open(Store::Memory(numbers.clone().into()), window).unwrap(),
        ] {
            let extents = reader.extents().to_vec();
            let expected = |at: &[usize], sizes: &[usize]| {
                let array = ndarray::ArrayView::from_shape(shape, &numbers).unwrap();
                let part = array.slice_each_axis(|axis| {
                    let axis = axis.axis.0;
                    (origin[axis] + at[axis]..origin[axis] + at[axis] + sizes[axis]).into()
                });
                part.iter().copied().collect::<Vec<_>>()
            };
            for _ in 0..20 {
                let at: Vec<_> = extents.iter().map(|&size| random.usize(..size)).collect();
                let sizes: Vec<_> = (0..3).map(|i| random.usize(1..=extents[i] - at[i])).collect();
                assert_eq!(block::<i32>(&mut reader, &at, &sizes).unwrap(), expected(&at, &sizes));
            }
            let whole = reader.read_all(NumberKind::Int).unwrap();
            assert_eq!(whole, expected(&[0; 3], &extents).into());
        }
    }
}

#[test]
fn a_last_value_needs_nothing_after_it() {
    let mut reader = inline("1 -2", window("1", &[3]));
    assert_eq!(block::<i32>(&mut reader, &[0], &[2]).unwrap(), [1, -2]);
    let error = block::<i32>(&mut reader, &[0], &[3]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEnd);
    assert_eq!(error.to_string(), "doc:10: the text ends after 2 values, and 3 are needed");
    assert_eq!(block::<i32>(&mut reader, &[1], &[1]).unwrap(), [-2]);
    assert_eq!(all::<i32>("1 2\0", &[2]).unwrap(), [1, 2]);
}

#[test]
fn nothing_is_misread() {
    for word in ["1.5", "2e3", "-", "4294967298", "12345678x", "x", "1é"] {
        let error = all::<i32>(&format!("7\n{word} 5 6 7 8 9"), &[3]).unwrap_err();
        let message = format!("doc:11: value 2: expected a 32-bit integer, found {word:?}");
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Read, message));
    }
    for word in ["node", "1-2", "1e999", "1.5.2", "#"] {
        let text = format!("7 {word} 5 6 7 8 9");
        assert_eq!(all::<f64>(&text, &[3]).unwrap_err().kind(), ErrorKind::Read, "{word}");
        let passed_over = block::<f64>(&mut inline(&text, window("1", &[4])), &[2], &[1]);
        assert_eq!(passed_over.unwrap_err().kind(), ErrorKind::Read, "{word}");
    }
    let long = format!("0.{}1e81", "0".repeat(80));
    let reals = all::<f64>(&format!("nan -inf 1.5D+02 .5 {long} "), &[5]).unwrap();
    assert!(reals[0].is_nan());
    assert_eq!(reals[1..], [f64::NEG_INFINITY, 150.0, 0.5, 1.0]);
    assert_eq!(all::<bool>("1 false TRUE 0", &[4]).unwrap(), [true, false, true, false]);
    assert_eq!(all::<bool>("2 1 0 1 0 1", &[2]).unwrap_err().kind(), ErrorKind::Read);
}

#[test]
fn integer_keys_and_real_values_share_rows() {
    let keys = Window { sizes: vec![2, 1], ..window("1", &[2, 3]) };
    let mut reader = inline("4 0.5 nan\n9 1e3 -1\n", keys);
    assert_eq!(reader.read_all(NumberKind::Int).unwrap(), vec![4, 9].into());
}

#[test]
fn decimal_commas_are_refused_and_other_commas_separate() {
    for (text, shape) in [
        ("1,5 2,5", &[2][..]),
        ("1,5;2\n3;-4,25e-1\n", &[2, 2]),
        ("1,5\n2,5\n3,5\n", &[3]),
        ("1 2 3,5", &[3]),
    ] {
        let error = all::<f64>(text, shape).unwrap_err();
        assert!(error.to_string().contains("decimal commas"), "{text}: {error}");
    }
    for text in ["1,2 3,4", "1,2\n3,4\n5,6\n7,8\n", "1, 2, 3, 4", "1,2,3,4,5", "1.0,2 3,4 5 6"] {
        assert_eq!(all::<f64>(text, &[2, 2]).unwrap(), [1.0, 2.0, 3.0, 4.0], "{text}");
    }
    assert!(parse_text(b"1,5 2,5", NumberKind::Real, "f", 1).is_err());
    assert_eq!(
        parse_text(b"1,2\n3,4", NumberKind::Long, "f", 1).unwrap(),
        vec![1i64, 2, 3, 4].into()
    );
}

#[test]
fn locations_and_blocks_are_checked_when_read() {
    let first = |location| block::<i32>(&mut inline("1\n2\n", window(location, &[1])), &[0], &[1]);
    assert_eq!([first("0").unwrap(), first(" 2x").unwrap()], [[1], [2]]);
    assert_eq!(first("x").unwrap_err().kind(), ErrorKind::InvalidLocation);
    assert_eq!(first("9").unwrap_err().kind(), ErrorKind::UnexpectedEnd);
    let past_the_row = Window { offsets: vec![0, 1], ..window("1", &[2, 2]) };
    for (window, at, sizes) in [
        (window("1", &[2, 2]), [1, 0], [2, 1]),
        (window("1", &[2, 2]), [0, 0], [1, 0]),
        (window("1", &[2, 2]), [usize::MAX, 0], [1, 1]),
        (window("1", &[0, 0]), [0, 0], [1, 1]),
        (past_the_row, [0, 0], [1, 2]),
    ] {
        let error = block::<i32>(&mut inline("1 2 3 4 5 6", window), &at, &sizes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidIndex, "{at:?} {sizes:?}");
    }
}

#[test]
fn a_declared_size_takes_no_memory() {
    let window = window("1", &[1 << 29, 1 << 29]);
    let memory = ArrayReader::open(Store::Memory(vec![1, 2].into()), window.clone()).unwrap();
    for mut reader in [inline("1 2", window), memory] {
        assert_eq!(reader.read_all(NumberKind::Real).unwrap_err().kind(), ErrorKind::UnexpectedEnd);
    }
}

#[test]
fn every_way_of_saving_a_file_reads_alike() {
    let numbers: Vec<i32> = (0..40_000).collect();
    let clean =
        numbers.iter().fold(String::from("cœur\n"), |text, n| text + &format!("{n}\n")) + "x";
    let utf16 = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&utf16(u16::to_le_bytes)).unwrap();
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.txt");
    for bytes in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(u16::to_be_bytes),
        gzip.finish().unwrap(),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let store = Store::TextFile(path.clone());
        let mut reader = ArrayReader::open(store, window("2", &[40_001])).unwrap();
        let error = block::<i32>(&mut reader, &[40_000], &[1]).unwrap_err();
        assert_eq!(error.diagnostic().line(), Some(40_002));
        assert_eq!(block::<i32>(&mut reader, &[0], &[40_000]).unwrap(), numbers);
    }
    assert_eq!(all::<i32>("\u{feff}5", &[1]).unwrap(), [5]);
}

#[test]
fn a_writer_makes_one_line_of_the_next_rows() {
    let window = window("1", &[2, 2]);
    let mut writer =
        ArrayWriter::open(Destination::Inline, &window, Stored::Real, &[2, 2], false).unwrap();
    writer.write(&[0, 0], &[1, 2], &[0.1, -0.0]).unwrap();
    for (at, sizes) in [([0, 0], [1, 2]), ([1, 0], [2, 1]), ([1, 1], [1, 2])] {
        assert_eq!(writer.write(&at, &sizes, &[1, 2]).unwrap_err().kind(), ErrorKind::Unsupported);
    }
    writer.write_flags(&[1, 0], &[1, 2], &[7, 0]).unwrap();
    assert_eq!(writer.close().unwrap().unwrap(), b"0.1 -0 1 0 \n");
}

#[test]
fn a_file_changes_only_when_its_writer_closes() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.txt");
    std::fs::write(&path, "5").unwrap();
    let long = vec![123_456; 100_000];
    for append in [false, true] {
        writer(&path, append).unwrap().write(&[0], &[long.len()], &long).unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"5");
    }
    let mut writers = [writer(&path, true).unwrap(), writer(&path, true).unwrap()];
    writers[1].write(&[0], &[long.len()], &long).unwrap();
    writers[0].write(&[0], &[1], &[6]).unwrap();
    for writer in writers {
        writer.close().unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).unwrap()
            == format!("5\n6 \n{}\n", "123456 ".repeat(100_000))
    );
    assert_eq!(dir.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_line_is_never_appended_to_content_that_is_being_replaced() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.txt");
    let mut first = writer(&path, false).unwrap();
    let mut second = writer(&path, true).unwrap();
    assert!(writer(&path, false).is_err());
    assert_eq!(writer(&path, true).unwrap().close().unwrap_err().kind(), ErrorKind::Write);
    second.write(&[0], &[1], &[2]).unwrap();
    first.write(&[0], &[1], &[1]).unwrap();
    first.close().unwrap();
    second.close().unwrap();
    assert_eq!(std::fs::read(&path).unwrap(), b"1 \n2 \n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    for append in [false, true] {
        let mut writer = writer(Path::new("/dev/full"), append).unwrap();
        writer.write(&[0], &[1], &[1]).unwrap();
        assert_eq!(writer.close().unwrap_err().kind(), ErrorKind::Write);
    }
}

#[test]
fn whole_texts_read_back_bit_for_bit() {
    let text_of = |values: &Values, per_line| {
        let mut text = Vec::new();
        write_text(values, per_line, &mut |piece| {
            assert!(piece.len() < 1 << 19);
            text.extend_from_slice(piece);
            Ok(())
        })
        .unwrap();
        text
    };
    assert_eq!(text_of(&vec![1, -2, 3].into(), 2), b"1 -2\n3\n");
    let mut random = fastrand::Rng::with_seed(3);
    let reals = std::iter::repeat_with(|| f64::from_bits(random.u64(..))).filter(|v| !v.is_nan());
    let reals = Values::from(reals.take(30_000).collect::<Vec<_>>());
    let longs = Values::from((0..5000).map(|i| random.i64(..) >> (i % 64)).collect::<Vec<_>>());
    for values in [reals, longs] {
        assert!(parse_text(&text_of(&values, 0), values.kind(), "f", 1).unwrap() == values);
    }
}
