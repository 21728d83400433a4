//! Makes the text of the two Fortran modules from the text of the C headers, so that the two
//! languages cannot drift apart.

pub mod classic;
pub mod declarations;
mod names;
mod source;
pub mod wrappers;

use declarations::Header;

/// What `fieldml_api.h` and `FieldmlIoApi.h` declare, as Fortran sees it.
pub fn classic_declarations(api: &str, io: &str) -> Header {
    let mut header = Header::default();
    header.parse(api);
    header.parse(io);
    // This is `void` to C, but it returns 0, because Fortran clients of the reference use that.
    let destroy = header.functions.iter_mut().find(|function| function.name == "Fieldml_Destroy");
    destroy.unwrap().result.base = "int".into();
    header
}

/// The module for the text of `fieldml_ext.h`, which uses the types of the `classic` headers.
pub fn extension_module(classic: Header, ext: &str) -> String {
    let mut header = Header { aliases: classic.aliases.clone(), ..Header::default() };
    header.parse(ext);
    wrappers::module(&header, &classic)
}
