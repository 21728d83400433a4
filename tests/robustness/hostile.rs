//! Small files that ask for much, and files that reach outside their folder.

use std::fs;

use crate::documents::*;
use crate::shell;

/// A gigabyte of address space and twenty seconds of processor time.
const CAPS: &str = "ulimit -v 1000000 -t 20";

fn import_of(href: &str, region: &str) -> String {
    format!("<Import xlink:href='{href}' region='{region}'/>")
}

fn xdmf(content: &str) -> String {
    format!(
        "<Xdmf xmlns:xi='http://www.w3.org/2001/XInclude'><Domain><Grid Name='g'>{content}</Grid></Domain></Xdmf>"
    )
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn what_goes_past_a_limit_is_refused_under_a_cap_on_memory_and_time() {
    let dir = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| fs::write(dir.path().join(name), text).unwrap();
    let real = import(&["real.1d", "shape.unit.line"]);
    let entities: String = (1..14)
        .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)))
        .collect();
    write(
        "entities.fieldml",
        format!(
            "<!DOCTYPE Fieldml [<!ENTITY e0 '1 1 1 1 '>{entities}]>{}",
            document(&array("a", "1", "&e13;"))
        ),
    );
    write("deep.fieldml", "<Fieldml>".repeat(1_000_000));
    write("rank.fieldml", document(&array("a", "1", "1").replace("rank='1'", "rank='2000000000'")));
    write(
        "declared.fieldml",
        document(
            &(real.clone()
                + &ensemble("n", 2_000_000_000)
                + &dense("p", "real.1d", &["n.argument"], "2000000000", "1 2")),
        ),
    );
    write("product.fieldml", document(&array("a", "2000000000 2000000000 2000000000", "1")));
    let choice =
        constant("c", "real.1d", "1") + &piecewise("p", "real.1d", "at.element", &[(1, "c")], &[]);
    write(
        "elements.fieldml",
        document(&(real + &mesh(1, 2_000_000_000, "shape.unit.line") + &choice)),
    );
    let wide = "<ContinuousType name='v'><Components name='k' count='16000000'/></ContinuousType>";
    let vector = argument("c", "k", &[]) + &aggregate("f", "v", "c", &[(0, "at.xi")], &[]);
    write(
        "components.fieldml",
        document(&(import(&["shape.unit.line"]) + wide + &mesh(1, 1, "shape.unit.line") + &vector)),
    );
    for level in 0..40 {
        write(
            &format!("chain{level}.fieldml"),
            document(&import_of(&format!("chain{}.fieldml", level + 1), "r")),
        );
    }
    write("chain40.fieldml", document(""));
    write(
        "wide.fieldml",
        document(
            &(0..5000)
                .map(|copy| import_of("chain40.fieldml", &format!("r{copy}")))
                .collect::<String>(),
        ),
    );
    write("nodes.exf", "EX Version: 3\nRegion: /\n!#nodeset nodes\nGroup name: g\n!#nodeset nodes\nNode group:\n1..2000000000\n".into());
    write("times.exf", "EX Version: 3\nRegion: /\nTime sequence: t, size=2000000000\n0 1\n".into());
    write(
        "points.xdmf",
        xdmf(
            "<Topology TopologyType='Polyvertex'/><Geometry><DataItem Dimensions='2000000000 3'>0 0 0</DataItem></Geometry>",
        ),
    );
    write("loop.xdmf", xdmf("<xi:include href='loop.xdmf'/>"));
    for (file, expected) in [
        ("entities.fieldml", "expansion limit"),
        ("deep.fieldml", "nesting limit"),
        ("rank.fieldml", "nesting limit"),
        ("declared.fieldml", "p.data"),
        ("product.fieldml", "more than memory can address"),
        ("elements.fieldml", "unbacked values limit"),
        ("components.fieldml", "expansion limit"),
        ("chain0.fieldml", "include depth limit"),
        ("wide.fieldml", "documents limit"),
        ("nodes.exf", "nodes.exf:"),
        ("times.exf", "times.exf:"),
        ("points.xdmf", "points.xdmf:"),
        ("loop.xdmf", "loop.xdmf:"),
    ] {
        let (status, output) = shell(dir.path(), &format!("{CAPS}; fieldml check {file}"));
        assert!(status == Some(1) && output.contains(expected), "{file}: {status:?} {output}");
    }
    // Three gigabytes of blanks, in three megabytes.
    let bomb = "head -c 10000000 /dev/zero | tr '\\0' ' ' | gzip > part; for i in $(seq 300); do cat part; done > bomb.fieldml";
    let (status, output) =
        shell(dir.path(), &format!("{bomb}; {CAPS}; fieldml check bomb.fieldml"));
    assert!(
        status == Some(1) && output.contains("bomb.fieldml: ") && output.contains("memory"),
        "{status:?} {output}"
    );
}

#[test]
fn confined_reads_stay_in_the_document_s_folder() {
    let dir = tempfile::tempdir().unwrap();
    let inside = dir.path().join("inside");
    fs::create_dir_all(inside.join("below")).unwrap();
    for (name, text) in [
        ("secret.txt", "0 0 0".into()),
        ("inside/below/open.txt", "0 0 0".into()),
        ("secret.fieldml", document("")),
    ] {
        fs::write::<_, String>(dir.path().join(name), text).unwrap();
    }
    std::os::unix::fs::symlink("../secret.txt", inside.join("link.txt")).unwrap();
    let external = |href: &str| {
        document(&array("a", "3", "").replace(
            "<DataResourceString>\n</DataResourceString>",
            &format!("<DataResourceHref xlink:href='{href}' format='PLAIN_TEXT'/>"),
        ))
    };
    let points = |item: &str| {
        xdmf(&format!("<Topology TopologyType='Polyvertex'/><Geometry>{item}</Geometry>"))
    };
    let absolute = dir.path().join("secret.txt").display().to_string();
    for (text, is_inside) in [
        (external("below/open.txt"), true),
        (external("../secret.txt"), false),
        (external("..%2Fsecret.txt"), false),
        (external(&absolute), false),
        (external("link.txt"), false),
        (document(&import_of("../secret.fieldml", "r")), false),
        (document(&import_of("secret.fieldml", "r")), false),
        (
            points(
                "<DataItem Dimensions='1 3'><xi:include href='link.txt' parse='text'/></DataItem>",
            ),
            false,
        ),
        (
            points(
                "<DataItem Dimensions='1 3' Format='Binary' NumberType='Char'>../secret.txt</DataItem>",
            ),
            false,
        ),
    ] {
        fs::write(inside.join("model"), &text).unwrap();
        assert_eq!(shell(dir.path(), "fieldml check inside/model").0, Some(0), "{text}");
        let (status, output) = shell(dir.path(), "fieldml check inside/model --confine");
        assert!(
            if is_inside {
                status == Some(0)
            } else {
                status == Some(1) && output.contains("reads are confined")
            },
            "{text}: {output}"
        );
    }
    fs::write(inside.join("model"), external("pipe")).unwrap();
    assert!(
        shell(&inside, "mkfifo pipe; timeout 20 fieldml check model")
            .1
            .contains("not a regular file")
    );
}
