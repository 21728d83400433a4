//! Checking, saving, and input that is too deep or too large.

use fieldml::{ErrorKind, MpfoDocument};

use crate::xml::*;

#[test]
fn every_fault_is_found_with_its_line_and_id() {
    let cn = |notation: &str, text| {
        tag("MNumber", &tag("math", &tag(&format!("cn type='{notation}'"), text)))
    };
    let ramp = symbolic("V", "t:s r:V/s=3", "(times r t)");
    let value = tag("ParameterValueMagnitude Symbol='r'", &number("3"));
    let row = |cells: &[&str]| {
        tag("NumberMatrixRow", &cells.iter().map(|cell| number(cell)).collect::<String>())
    };
    let sparse = |indices: &[u8]| {
        let entries: String =
            indices.iter().map(|i| tag(&format!("Element Index='{i}'"), &number("a"))).collect();
        tag(
            "StringSparseVector ElementCount='2'",
            &(tag("DefaultElement", &number("b")) + &tag("Elements", &entries)),
        )
    };
    let cases = [
        (number("1.2.3"), "not a decimal number"),
        (number("1e3"), "an exponent needs"),
        (cn("integer", "1.5"), "not a number of type integer"),
        (cn("double", "1.5-101"), "not a number of type double"),
        (cn("double", "inf"), "not a number of type double"),
        (cn("hexdouble", "0x123"), "not a number of type hexdouble"),
        (tag("MNumber", &math("(rational 1 0)")), "denominator"),
        (tag("MNumber", &math("x")), "expected a number"),
        (unit("furlong"), "unknown unit \"furlong\""),
        (unit("(prefix huge metre)"), "a prefix must be"),
        (unit("ms").replace("milli", "mili"), "unknown prefix \"mili\""),
        (unit("s").replace("SI_BaseUnits1", "mine"), "not a dictionary of units"),
        (unit("(plus metre metre)"), "makes no unit"),
        (number("1~-1"), "zero or positive"),
        (number("[2,1]"), "runs backwards"),
        (number("[1,2]").replace("'closed'", "'shut'"), "closed or open"),
        (tag("Quantity", &number("1")), "needs a unit"),
        (tag("Quantity", &(number("1") + &unit("s") + &unit("s"))), "does not belong"),
        (tag("NumberVector", ""), "cannot be empty"),
        (tag("NumberVector", "1 2 3"), "cannot hold the text"),
        (tag("NumberMatrix", &(row(&["1", "2"]) + &row(&["3"]))), "unequal lengths"),
        (
            tag(
                "QuantityVector",
                &(tag("NumberVector", &number("1").repeat(2)) + &tag("UnitVector", &unit("s"))),
            ),
            "unequal lengths",
        ),
        (table(&column("s", "1 2"), &[("x", column("s", "1 2 3"))]), "unequal lengths"),
        (sparse(&[3]), "at most 2"),
        (sparse(&[0]), "positive integer"),
        (sparse(&[1, 1]), "duplicate element"),
        (symbolic("1", "a a", "a"), "\"a\" is declared twice"),
        (ramp.replace(&value, &value.repeat(2)), "\"r\" is given a value twice"),
        (ramp.replace(&value, ""), "\"r\" is missing"),
        (ramp.replace(&value, &(value.replace("'r'", "'q'") + &value)), "no such parameter"),
        (
            transformed(&ramp, &[("t", &formula("a b", "a"))], None),
            "takes 2 arguments, and must take 1",
        ),
        (transformed(&ramp, &[("u", &formula("a", "a"))], None), "no such argument"),
        (
            transformed(&ramp, &[("t", &formula("a", "(times a a)"))], None),
            "cannot convert s^2 to s",
        ),
        (transformed(&ramp, &[], Some(&symbolic("s", "z:s", "z"))), "cannot convert V (volt) to s"),
        (formula("x U=@good", "U"), "must have those of the formula"),
        (formula("t a:V=1 b:s=1", "(times t (plus a b))"), "cannot add V (volt) and s"),
        (tag("StringVector", "<StringRef Ref='good'/>"), "which is a <SymbolicFunction>"),
        (tag("StringVector", "<StringRef Ref='nothing'/>"), "no element has the Id \"nothing\""),
        (symbolic("1", "", "(@loop plus 1 #loop)"), "loop of references"),
        (symbolic("1", "", "#nowhere"), "no expression has the id"),
    ];
    let mut xml = with_id("good", &ramp);
    xml.extend(
        cases
            .iter()
            .enumerate()
            .map(|(i, case)| format!("\n{}", with_id(&format!("c{i}"), &case.0))),
    );
    let document = document(&xml);
    let faults = document.check();
    assert_eq!(faults.len(), cases.len(), "{}", lines(faults.clone()));
    for (i, (fault, (_, expected))) in faults.iter().zip(&cases).enumerate() {
        assert_says(&fault.to_string(), &format!(":{}: \"c{i}\": ", i + 2));
        assert_says(fault.message(), expected);
        assert!(document.function(&format!("c{i}")).is_err());
    }
    assert_eq!(calc(&document.function("good").unwrap(), "t=2"), "6 V");
}

#[test]
fn one_fault_does_not_hide_the_next() {
    let function = symbolic("V", "t:s U:V=1", "(times (plus U t) (minus t U) q)");
    assert_eq!(document(&function).check().len(), 3);
    let numbers = symbolic("furlong", "a=1.. b=2..", "(plus 1 2)")
        .replace(">1<", ">x<")
        .replace(">2<", ">y<");
    assert_eq!(document(&numbers).check().len(), 5);
}

#[test]
fn loops_and_duplicate_ids_are_refused() {
    let refer = |id: &str| transformed(&format!("<TransformedFunctionRef Ref='{id}'/>"), &[], None);
    let looped = document(&(with_id("a", &refer("b")) + &with_id("b", &refer("a"))));
    assert_eq!(looped.function("a").unwrap_err().kind(), ErrorKind::Cycle);
    assert_eq!(looped.check().len(), 1);
    let twice = document(&format!("{}\n<Part Id='f'/>", with_id("f", &symbolic("1", "", "1"))));
    assert_says(&lines(twice.check()), ":2: \"f\": duplicate Id: line 1");
    assert_eq!(twice.function("f").unwrap_err().kind(), ErrorKind::NameCollision);
    assert_eq!(twice.function("g").unwrap_err().kind(), ErrorKind::UnknownObject);
}

#[test]
fn hexdoubles_of_both_widths() {
    for (digits, expected) in
        [("0x7F800000", "inf"), ("3FC00000", "1.5"), ("C004000000000000", "-2.5")]
    {
        let xml = symbolic("1", "", "7").replace("'integer'>7", &format!("'hexdouble'>{digits}"));
        assert_eq!(calc(&compile(&xml), ""), expected);
    }
}

#[test]
fn saving_keeps_a_larger_document_whole() {
    let function = with_id("load", &symbolic("kPa", "p:Pa=16000", "p"))
        .replace("SymbolicFunction", "p:SymbolicFunction");
    let body = format!(
        "\n<!-- note -->\n<Profile xmlns='urn:x' xmlns:p='urn:x'>caf\u{e9} <PartRef Ref='q'/><?keep me?><Step n='1'>{function}</Step></Profile>\n"
    );
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{body}");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("profile.xml");
    std::fs::write(&path, latin.chars().map(|c| c as u8).collect::<Vec<_>>()).unwrap();
    MpfoDocument::load(&path).unwrap().save(&path).unwrap();
    let saved = std::fs::read_to_string(&path).unwrap();
    assert_eq!(saved, format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>{body}"));
    let document = MpfoDocument::load(&path).unwrap();
    assert_eq!(calc(&document.function("load").unwrap(), ""), "16 kPa");
    assert_says(&document.function("lode").unwrap_err().to_string(), "profile.xml: no primitive");
}

/// The value of "f" at 1, or the kind of error.
fn outcome(xml: &str) -> Result<f64, ErrorKind> {
    let function =
        MpfoDocument::parse(&tag("MPFO", xml)).and_then(|document| document.function("f"));
    function.map(|function| at(&compile(&function.to_xml().unwrap()), &[1.0])).map_err(|e| e.kind())
}

#[test]
fn deep_nesting_and_share_chains_are_linear_or_refused() {
    let run = |body: String| outcome(&with_id("f", &symbolic("1", "x", &body)));
    let nested = |n: usize| format!("{}x{}", "(plus 1 ".repeat(n), ")".repeat(n));
    assert_eq!(run(nested(245)), Ok(246.0));
    assert_eq!(run(nested(5000)), Err(ErrorKind::Limit));
    for backwards in [false, true] {
        let chain = |n: usize| {
            let mut links: Vec<_> =
                (1..=n).map(|k| format!("(@s{k} plus #s{0} #s{0})", k - 1)).collect();
            if backwards {
                links.reverse();
            }
            format!("(max (@s0 abs x) {})", links.concat())
        };
        assert_eq!(run(chain(240)), Ok(2f64.powi(240)));
        assert_eq!(run(chain(3000)), Err(ErrorKind::Limit));
    }
    assert_eq!(run("(sum (integer_interval 1 1e18) [k x])".into()), Err(ErrorKind::Limit));
}

#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn reference_chains_are_linear_or_refused() {
    let chain = |n: usize, doubling: bool, backwards: bool| {
        let mut links =
            vec![with_id("f0", &transformed(&symbolic("1", "x", "(plus x 1)"), &[], None))];
        for k in 1..=n {
            let before = format!("<TransformedFunctionRef Ref='f{}'/>", k - 1);
            let link = transformed(&before, &[], doubling.then_some(&before));
            links.push(with_id(&if k == n { "f".into() } else { format!("f{k}") }, &link));
        }
        if backwards {
            links.reverse();
        }
        outcome(&links.concat())
    };
    for backwards in [false, true] {
        assert_eq!(chain(240, false, backwards), Ok(2.0));
        assert_eq!(chain(2000, false, backwards), Err(ErrorKind::Limit));
    }
    assert_eq!(chain(8, true, false), Ok(257.0));
    assert_eq!(chain(200, true, false), Err(ErrorKind::Limit));
}

#[test]
fn damaged_documents_never_panic() {
    let steps = table(&column("V", "1 2"), &[("t", column("s", "[0,1) [1,2)"))]);
    let scale = symbolic(
        "mV",
        "z:V k=2~1",
        "(piecewise (piece (times k (@a abs z)) (gt #a 0)) (otherwise 0))",
    );
    let xml = with_id(
        "f",
        &transformed(&steps, &[("t", &formula("x d:ms=5", "(minus x d)"))], Some(&scale)),
    );
    let parts: Vec<_> = xml.split_inclusive('>').collect();
    let mut evaluated = 0;
    // Leaves out each element in turn, and then doubles it.
    for start in
        (1..parts.len()).filter(|&k| parts[k].starts_with('<') && !parts[k].starts_with("</"))
    {
        let mut depth = 0;
        let closes = |part: &&str| {
            depth += if part.contains("</") { -1 } else { i32::from(!part.ends_with("/>")) };
            depth == 0
        };
        let end = start + parts[start..].iter().position(closes).unwrap() + 1;
        for (a, b) in [(start, end), (end, start)] {
            let document = document(&(parts[..a].concat() + &parts[b..].concat()));
            assert_eq!(document.check().is_empty(), document.function("f").is_ok());
            evaluated +=
                document.function("f").iter().filter(|f| f.calculate(&["t=1"]).is_ok()).count();
        }
    }
    assert!(evaluated > 0);
}
