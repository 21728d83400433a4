//! Zinc, a client that we did not write, with our library preloaded over its own copy of the
//! reference.

use std::path::Path;

use serde_json::Value;

use crate::c_api::{our_library, output_of, python};
use crate::differential::conforming;

fn run_zinc(scratch: &Path, preload: Option<&Path>) -> Value {
    let mut command = python();
    command
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/classic/zinc_client.py"))
        .arg(scratch);
    output_of(
        command
            .args(conforming().iter().map(|case| &case.folder))
            .envs(preload.map(|library| ("LD_PRELOAD", library))),
    );
    serde_json::from_slice(&std::fs::read(scratch.join("results.json")).unwrap()).unwrap()
}

#[test]
#[cfg_attr(not(all(shared, peers)), ignore = "needs FIELDML_SHARED and FIELDML_PEERS")]
fn zinc_reads_writes_and_rereads_the_corpus_on_our_library() {
    let (plain, preloaded) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (without, with) =
        (run_zinc(plain.path(), None), run_zinc(preloaded.path(), Some(&our_library())));
    for (case, result) in without.as_object().unwrap() {
        assert_eq!(&with[case], result, "{case}");
    }
    let reread = with
        .as_object()
        .unwrap()
        .values()
        .filter(|result| result["reread"] == 1 && result["values again"] == result["values"]);
    assert_eq!(reread.count(), 14);
    // Only the reference pads reals to 17 digits, so the files show who wrote them.
    let length = |dir: &Path| std::fs::metadata(dir.join("tetmesh/again.fieldml")).unwrap().len();
    assert!(length(preloaded.path()) < length(plain.path()));
}
