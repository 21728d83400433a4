//! Loading documents.

use std::io::Write;
use std::path::{Path, PathBuf};

use fieldml::{Model, Shape};

use crate::c_api::{ours, reference as reference_library};
use crate::call;
use crate::documents::*;
use crate::getters::Report;

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/classic/fixtures").join(name)
}

fn parse(content: &str) -> fieldml::Result<Model> {
    Model::from_bytes(document(content).as_bytes(), "test.fieldml")
}

fn importing(href: &str, names: &[&str]) -> String {
    import(names).replace(LIBRARY, href)
}

/// What the fixture with everything in it means.
pub fn assert_everything(model: &Model) {
    let [alias, o, l] = ["alias", "o", "l"].map(|name| model.find(name).unwrap());
    assert_eq!(model.evaluate(alias, &[(o, &[1.0]), (l, &[9.0])]).unwrap(), [1.1, 0.75]);
    assert_eq!(model.evaluate(alias, &[(o, &[5.0]), (l, &[2.0])]).unwrap(), [5.1, -4.0]);
    assert_eq!(model.check(), []);
}

#[test]
fn every_element_of_the_format_loads() {
    assert_everything(&Model::open(fixture("everything.fieldml")).unwrap());
    let session = ours().load(&fixture("everything.fieldml"));
    for (name, expected) in [
        ("odd", &[1, 3, 5][..]),
        ("listed", &[2, 7, 9]),
        ("ranged", &[1, 2, 10, 11, 12]),
        ("strided", &[1, 2, 3, 4, 5, 6]),
        ("bar", &[0, 1]),
    ] {
        let mut members = vec![0; call!(session, GetMemberCount, session.named(name)) as usize];
        assert_eq!(call!(session, GetMembers, session.named(name), members.as_mut_ptr()), 0);
        assert_eq!(members, expected);
    }
}

#[test]
#[cfg_attr(not(peers), ignore = "needs FIELDML_PEERS")]
fn forward_references_and_nested_imports_get_the_handles_that_the_reference_gives() {
    let dir = tempfile::tempdir().unwrap();
    let [inner, middle, outer] = ["inner", "middle", "outer"].map(|name| dir.path().join(name));
    let chain = reference("a", "b", &[])
        + &piecewise("b", "real.1d", "n.argument", &[(0, "c"), (2, "d")], &[("x", "e")]);
    let rest = ["e", "d", "c"].map(|name| constant(name, "real.1d", "1")).concat()
        + &argument("x", "real.1d", &[])
        + &ensemble("n", 2);
    std::fs::write(&inner, document(&(chain + &rest + &import(&["real.1d"])))).unwrap();
    std::fs::write(
        &middle,
        document(&(importing(inner.to_str().unwrap(), &["n", "real.1d"]) + &ensemble("m", 1))),
    )
    .unwrap();
    std::fs::write(
        &outer,
        document(&(importing(middle.to_str().unwrap(), &["m", "n"]) + &import(&["real.1d"]))),
    )
    .unwrap();
    let (reference, _turn) = reference_library();
    let [ours, theirs] = [ours(), reference].map(|api| api.load(&outer));
    Report::new(&ours).session().assert_same(&Report::new(&theirs).session(), "nested imports");
}

#[test]
fn a_derived_name_may_come_before_its_owner() {
    let content = dense("p", "real.1d", &["at.element"], "2", "1 2")
        + &argument("k", "mesh.xi.component", &[])
        + &mesh(1, 2, "shape.unit.line");
    let model = parse(&(content + &import(&["real.1d", "shape.unit.line"]))).unwrap();
    assert_eq!(
        model
            .evaluate(model.find("p").unwrap(), &[(model.find("at.element").unwrap(), &[2.0])])
            .unwrap(),
        [2.0]
    );
}

#[test]
fn the_library_answers_to_its_usual_names() {
    let hrefs = [
        "https://www.fieldml.org/resources/xml/0.5/FieldML_Library_0.5.xml",
        "FieldML_Library_0.5.xml",
        "http://www.fieldml.org/resources/xml/0.5/fieldml_library.xml",
        "http://www.fieldml.org/resources/xml/0.4/FieldML_Library_0.4.xml",
    ];
    let content: String = hrefs
        .iter()
        .zip(["real.1d", "real.2d", "real.3d", "boolean"])
        .map(|(href, name)| importing(href, &[name]))
        .collect();
    let session = ours().parse(&document(&content));
    assert_eq!((session.error(), call!(session, GetTotalObjectCount)), (0, 189));
}

#[test]
fn imports_are_found_beside_their_importer_and_may_not_loop() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(dir.path().join("parts/deeper")).unwrap();
    let write = |name: &str, content: String| {
        std::fs::write(dir.path().join(name), document(&content)).unwrap()
    };
    write("top.xml", importing("parts/middle.xml", &["n"]));
    write("parts/middle.xml", importing("deeper/bottom.xml", &["n"]));
    write("parts/deeper/bottom.xml", ensemble("n", 4));
    let session = ours().load(&dir.path().join("top.xml"));
    assert_eq!(call!(session, GetMemberCount, session.named("n")), 4);

    write("parts/deeper/bottom.xml", importing("../../top.xml", &[]));
    assert!(
        Model::open(dir.path().join("top.xml")).unwrap_err().to_string().contains("imports itself")
    );
    let remote = parse(&importing("http://localhost/other.xml", &[])).unwrap_err();
    assert!(remote.to_string().contains("the network is never used"), "{remote}");
}

#[test]
fn a_failed_load_names_the_file_the_line_the_object_and_what_was_expected() {
    let real = "<ContinuousType name='real'/>\n";
    for (content, expected) in [
        (
            format!("{real}<ArgumentEvaluator name='x' valueType='rael'/>"),
            "ArgumentEvaluator \"x\": expected the name of an object for valueType in <ArgumentEvaluator>, but nothing is called \"rael\"",
        ),
        (
            format!("\n{}", ensemble("n", 2).replace("max=", "strid='2' max=")),
            "EnsembleType \"n\": <MemberRange> has the unknown attribute strid; expected min, max, stride",
        ),
        (
            "\n<EnsembleType name='n'/>".into(),
            "EnsembleType \"n\": expected <Members> in <EnsembleType>",
        ),
        (
            format!("{real}{}{}", reference("a", "b", &[]), reference("b", "a", &[])),
            "ReferenceEvaluator \"b\": \"a\" is defined in terms of itself",
        ),
        (
            format!(
                "{real}{}{}",
                ensemble("n", 2),
                piecewise("p", "real", "n.argument", &[(1, "n.argument")], &[])
            ),
            "PiecewiseEvaluator \"p\": \"n.argument\" yields \"n\", which is not compatible with \"real\", the type of \"p\"",
        ),
    ] {
        assert_eq!(parse(&content).unwrap_err().to_string(), format!("test.fieldml:3: {expected}"));
    }
    let session = ours().try_load(Path::new("missing.fieldml"));
    assert_eq!(
        (session.error(), call!(session, CreateBooleanType, "b"), session.error()),
        (1010, -1, 1006)
    );
    assert!(session.log()[0].starts_with("missing.fieldml: cannot read the file"));
}

#[test]
fn the_published_description_s_own_spellings_load_with_a_warning_each() {
    let content = [
        import(&["real.1d", "real.2d", "real.2d.component", "real.2d.component.argument", "parameters.1d.unit.cubicHermiteScaling"]),
        dense("p", "real.1d", &["real.2d.component.argument"], "2", "3 4")
            .replace(" location='1'", "")
            .replace("<DataResourceDescription>", "<DataResourceDescription name='d'>")
            .replace("<DataResourceString>", "<DataResourceString format='PLAIN_TEXT'>"),
        "<PiecewiseEvaluator name='q' valueType='real.1d'><IndexEvaluators><IndexEvaluator evaluator='real.2d.component.argument' indexNumber='1'/>\
         </IndexEvaluators><ElementEvaluators default='p'><ElementEvaluator indexValue='2' evaluator='c'/></ElementEvaluators><Bindings/></PiecewiseEvaluator>"
            .into(),
        constant("c", "real.1d", "9"),
        aggregate("v", "real.2d", "real.2d.component", &[(0, "q")], &[]),
    ];
    let text = document(&content.concat())
        .replace("Fieldml ", "FieldML ")
        .replace("/Fieldml>", "/FieldML>");
    let model = Model::from_bytes(text.as_bytes(), "t").unwrap();
    assert_eq!(model.evaluate(model.find("v").unwrap(), &[]).unwrap(), [3.0, 9.0]);
    assert_eq!(model.warnings().len(), 7, "{:#?}", model.warnings());
}

#[test]
fn version_0_4_loads_into_the_same_model() {
    let model = Model::open(fixture("version_0_4.fieldml")).unwrap();
    let field = model.open_field(model.find("thickness").unwrap()).unwrap();
    let mut values = [0.0; 3];
    field.evaluate(&[1, 2, 3], &[0.1; 6], &mut values, None).unwrap();
    assert_eq!(values, [10.5, 1.2, 30.5]);
    assert_eq!(
        [1, 2].map(|element| field.shape(element).unwrap()),
        [Shape::Square, Shape::Triangle]
    );
}

#[test]
fn each_encoding_and_gzip_give_the_same_model() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::copy(fixture("everything.txt"), dir.path().join("everything.txt")).unwrap();
    let text = std::fs::read_to_string(fixture("everything.fieldml")).unwrap();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    for bytes in [
        format!("\u{feff}{}", text.replace("UTF-8", "UTF-16").replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect(),
        text.replace("UTF-8", "ISO-8859-1").chars().map(|character| character as u8).collect(),
        gzip.finish().unwrap(),
    ] {
        let path = dir.path().join("variant");
        std::fs::write::<_, Vec<u8>>(&path, bytes).unwrap();
        let model = Model::open(&path).unwrap();
        assert!(model.find("line & <more> é").is_some() && model.warnings().is_empty());
        assert_everything(&model);
        assert_eq!(
            ours()
                .session(call!(ours(), CreateFromFile, &*format!("file://{}", path.display())))
                .error(),
            0
        );
    }
}
