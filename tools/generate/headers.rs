//! Makes the text of each C header from its part of `src/capi/`, with cbindgen.

use cbindgen::{Builder, Config, DocumentationStyle, ItemType, Language};

use crate::in_project;

pub struct Header {
    pub name: &'static str,
    source: &'static str,
    guard: &'static str,
    includes: &'static [&'static str],
    /// Enums that no signature names.
    enums: &'static [&'static str],
    introduction: &'static str,
}

pub const HEADERS: [Header; 3] = [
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

pub fn generate(header: &Header) -> String {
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
