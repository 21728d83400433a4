//! Asks the compiler which auto traits each public type has. The source does not show them, and a
//! new private field can take one away.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Whether a type has a trait. An inherent constant wins over that of a trait, but is there only
/// when its bound holds.
macro_rules! implements {
    ($type:ty: $trait:ident) => {{
        struct Probe<T>(PhantomData<T>);
        #[allow(dead_code)]
        trait Otherwise {
            const ANSWER: bool = false;
        }
        impl<T> Otherwise for Probe<T> {}
        #[allow(dead_code)]
        impl<T: $trait> Probe<T> {
            const ANSWER: bool = true;
        }
        Probe::<$type>::ANSWER
    }};
}

macro_rules! probe {
    ($($name:ident),* $(,)?) => {
        vec![$((stringify!($name), [
            ("Send", implements!(fieldml::$name: Send)),
            ("Sync", implements!(fieldml::$name: Sync)),
            ("Unpin", implements!(fieldml::$name: Unpin)),
            ("UnwindSafe", implements!(fieldml::$name: UnwindSafe)),
            ("RefUnwindSafe", implements!(fieldml::$name: RefUnwindSafe)),
        ])),*]
    };
}

/// Each public type, and whether it has each auto trait.
pub fn auto_traits() -> Vec<(&'static str, [(&'static str, bool); 5])> {
    probe![
        Arrays,
        At,
        Communicator,
        Conversion,
        Diagnostic,
        Error,
        ErrorKind,
        ExVersion,
        Field,
        FieldArrays,
        FieldBlock,
        FieldEntry,
        FieldOptions,
        FormulaInput,
        Function,
        GridEntry,
        Limit,
        Location,
        MeshArrays,
        MeshWriter,
        Model,
        MpfoDocument,
        ObjectId,
        Outcome,
        SaveOptions,
        Series,
        Shape,
        Unit,
        Value,
        ValueKind,
        Variable,
    ]
}

#[test]
fn a_missing_trait_is_noticed() {
    assert_eq!([implements!(u8: Send), implements!(std::rc::Rc<u8>: Send)], [true, false]);
}
