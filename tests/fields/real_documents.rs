//! The FieldML cases of the corpus.

use fieldml::{Arrays, Model, SaveOptions};

use crate::corpus::cases;

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn every_case_is_compiled_sound_and_right() {
    let cases = cases("fieldml");
    assert_eq!(cases.len(), 20);
    for case in cases {
        let model = Model::open_all(&case.files).unwrap();
        case.assert_fields(&model);
        assert_eq!(model.check(), [], "{}", case.name);
        assert!(
            model
                .fields()
                .iter()
                .all(|entry| model.open_field(entry.evaluator).unwrap().is_compiled())
        );
        let departs = case.name.starts_with("iron") || case.name.starts_with("pyfieldml");
        assert_eq!(!model.warnings().is_empty(), departs, "{}: {:?}", case.name, model.warnings());
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs FIELDML_SHARED")]
fn every_case_survives_each_place_for_its_arrays() {
    for case in cases("fieldml") {
        let mut model = Model::open_all(&case.files).unwrap();
        let dir = tempfile::tempdir().unwrap();
        let places = [Arrays::Text, Arrays::Hdf5, Arrays::Automatic, Arrays::Inline].into_iter();
        for (number, arrays) in
            places.filter(|&arrays| arrays != Arrays::Hdf5 || cfg!(feature = "hdf5")).enumerate()
        {
            let (path, mut options) =
                (dir.path().join(format!("{number}.fieldml")), SaveOptions::default());
            options.arrays = arrays;
            assert_eq!(model.save(&path, &options).unwrap(), []);
            model = Model::open(&path).unwrap();
            case.assert_fields(&model);
        }
    }
}
