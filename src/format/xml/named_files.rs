//! Finds the files from which a document takes its arrays.
//!
//! The text of a FieldML or XDMF document comes in, and hrefs go out. A save needs them of the
//! document that it replaces, which may be in either format and need not load any more.

use rustc_hash::FxHashSet;

use super::{Element, parse};
use crate::error::Result;
use crate::io::side::NamedFile;
use crate::io::text::Text;
use crate::io::token::Token;

pub(crate) fn named_files(document: Vec<u8>) -> Result<Vec<NamedFile>> {
    let text = Text::decode("the document", document)?;
    let root = parse(&text)?;
    let (mut files, mut waiting) = (FxHashSet::default(), vec![&root]);
    while let Some(element) = waiting.pop() {
        files.extend(named_file(element));
        waiting.extend(&element.children);
    }
    Ok(files.into_iter().collect())
}

fn named_file(element: &Element) -> Option<NamedFile> {
    let format = || element.attribute("Format").map(|format| format.trim().to_ascii_lowercase());
    let (href, dataset) = match element.local_name() {
        "DataResourceHref" | "include" => (element.attribute("href")?, ""),
        "DataItem" => match format()?.as_str() {
            "hdf" | "hdf5" | "h5" => {
                let text = element.text.trim();
                text.strip_prefix("FILE:").unwrap_or(text).split_once(':')?
            }
            "binary" => (&*element.text, ""),
            _ => return None,
        },
        _ => return None,
    };
    Some(NamedFile { href: href.trim().into(), has_token: Token::is_in(dataset) })
}
