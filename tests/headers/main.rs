//! The committed C headers are what cbindgen makes of the source, and are valid C and C++.
//!
//! After changing an exported function, run these tests with `FIELDML_BLESS=1`.

use std::path::{Path, PathBuf};
use std::process::Command;

use cbindgen::{Builder, Config, DocumentationStyle, ItemType, Language};

struct Header {
    name: &'static str,
    source: &'static str,
    guard: &'static str,
    includes: &'static [&'static str],
    /// Enums that no signature names.
    enums: &'static [&'static str],
    introduction: &'static str,
}

const HEADERS: [Header; 3] = [
    Header {
        name: "fieldml_api.h",
        source: "src/capi/classic/mod.rs",
        guard: "H_FIELDML_API",
        includes: &[],
        enums: &[],
        introduction:
            "The FieldML 0.5 API: sessions, types, evaluators, imports and data resources.

A call that fails returns its error code, or else -1, NULL or the enum's UNKNOWN member.
Fieldml_GetLastError then gives the code. Positions count from 1. Strings are UTF-8.
The caller frees a returned string. A Copy function writes at most bufferLength - 1 bytes
and a NUL, and returns the number of bytes before the NUL, or 0 if it fails.",
    },
    Header {
        name: "FieldmlIoApi.h",
        source: "src/capi/io.rs",
        guard: "H_FIELDML_IO_API",
        includes: &["fieldml_api.h"],
        enums: &["FieldmlStreamRequestStatus"],
        introduction: "The FieldML 0.5 API: reading and writing arrays.",
    },
    Header {
        name: "fieldml_ext.h",
        source: "src/capi/ext/mod.rs",
        guard: "H_FIELDML_EXT",
        includes: &["fieldml_api.h", "FieldmlIoApi.h"],
        enums: &[],
        introduction: "What the fieldml library adds to the FieldML 0.5 API. The same conventions hold.",
    },
];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn generate(header: &Header) -> String {
    let mut config = Config::default();
    let lines = header
        .introduction
        .lines()
        .chain(["", "Generated from the library's source. Do not edit."]);
    let comment: String =
        lines.map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect();
    config.header = Some(format!("/*\n{comment} */"));
    config.language = Language::C;
    config.cpp_compat = true;
    config.include_guard = Some(header.guard.into());
    config.no_includes = true;
    config.sys_includes = vec!["stdint.h".into()];
    config.includes = header.includes.iter().map(|&name| name.into()).collect();
    config.documentation_style = DocumentationStyle::Doxy;
    config.export.include = header.enums.iter().map(|&name| name.into()).collect();
    config.export.item_types =
        vec![ItemType::Constants, ItemType::Enums, ItemType::Typedefs, ItemType::Functions];
    config.export.rename = [
        ("HandleTypeArg", "FieldmlHandleType"),
        ("MembersTypeArg", "FieldmlEnsembleMembersType"),
        ("DescriptionTypeArg", "FieldmlDataDescriptionType"),
        ("IgnoredResult", "void"),
    ]
    .map(|(rust, c)| (rust.into(), c.into()))
    .into();
    let mut text = Vec::new();
    Builder::new()
        .with_config(config)
        .with_src(in_project(header.source))
        .generate()
        .unwrap()
        .write(&mut text);
    String::from_utf8(text).unwrap()
}

#[test]
fn the_committed_headers_are_current() {
    for header in &HEADERS {
        let (path, text) = (in_project("include").join(header.name), generate(header));
        if std::env::var_os("FIELDML_BLESS").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).is_ok_and(|committed| committed == text);
        assert!(is_current, "{} is stale: run this test with FIELDML_BLESS=1", header.name);
    }
}

#[test]
fn each_header_is_strict_c99_and_cpp11() {
    for header in &HEADERS {
        for (compiler, language, standard) in
            [("cc", "c", "-std=c99"), ("c++", "c++", "-std=c++11")]
        {
            let output = Command::new(compiler)
                .args([
                    "-x",
                    language,
                    standard,
                    "-pedantic-errors",
                    "-Wall",
                    "-Wextra",
                    "-Werror",
                    "-fsyntax-only",
                ])
                .arg(in_project("include").join(header.name))
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
    }
}
