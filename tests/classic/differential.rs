//! Every getter, on every document that the reference can load.

use crate::c_api::{ours, reference};
use crate::call;
use crate::corpus::{Case, cases};
use crate::documents::LIBRARY;
use crate::getters::Report;

/// The reference would try to download the library of FieldML 0.4, and refuses pyfieldml's dialect.
pub fn conforming() -> Vec<Case> {
    let mut cases = cases("fieldml");
    cases.retain(|case| !case.name.starts_with("pyfieldml") && !case.name.ends_with("0_4"));
    cases
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn the_standard_library_is_the_same() {
    let (reference, _turn) = reference();
    let [ours, theirs] = [ours(), reference].map(|api| api.create());
    assert_eq!(
        [&ours, &theirs].map(|session| call!(session, AddImportSource, LIBRARY, "library")),
        [2, 2]
    );
    assert_eq!(call!(ours, GetTotalObjectCount), 189);
    Report::new(&ours).session().assert_same(&Report::new(&theirs).session(), "the library");
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn every_getter_agrees_on_the_corpus() {
    let (reference, _turn) = reference();
    for case in conforming() {
        let [ours, theirs] = [ours(), reference].map(|api| api.load(&case.files[0]));
        assert_eq!(ours.string("GetRegionRoot", &[]), theirs.string("GetRegionRoot", &[]));
        let [mut ours, mut theirs] =
            [&ours, &theirs].map(|session| Report::new(session).session().arrays());
        if case.name.starts_with("iron") {
            // The reference lists -1 as a bound argument of an aggregate that has no index.
            [&mut ours, &mut theirs].into_iter().for_each(|report| {
                report
                    .lines
                    .retain(|line| !(line.starts_with("GetArgument") && line.contains(", 1, 1]")))
            });
        }
        ours.assert_same(&theirs, &case.name);
    }
}
