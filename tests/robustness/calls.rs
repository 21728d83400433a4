//! Sequences of C calls, with stale and wrong handles. The functions come from the headers, so a
//! new one is covered as soon as it is declared.

use std::ffi::{CStr, CString, c_char};
use std::path::Path;
use std::sync::LazyLock;

const HEADERS: [&str; 3] = [
    include_str!("../../include/fieldml_api.h"),
    include_str!("../../include/FieldmlIoApi.h"),
    include_str!("../../include/fieldml_ext.h"),
];

/// These change the whole process, print, or take a pointer that only the caller can make valid.
const LEFT_OUT: [&str; 6] =
    ["SetLimit", "SetThreadCount", "ConfineReads", "SetDebug", "FreeString", "SetExternalCallback"];

const WORDS: [&str; 12] = [
    "a",
    "b",
    "a.xi",
    "~.c",
    "",
    "1",
    "1 2 3 4 5 6 7 8",
    "PLAIN_TEXT",
    "HDF5",
    "real.1d",
    "mm",
    "coordinates",
];
const FILES: [&str; 7] =
    ["a.fieldml", "b.exf", "c.xdmf", "d.txt", "e.h5", "f.vtu", "FieldML_Library_0.5.xml"];

/// The most that any count or size is. Every buffer has room for what such counts ask for.
const LARGEST: u8 = 5;
const ROOM: usize = 1 << 14;

pub struct Signature {
    pub name: String,
    pub result: String,
    /// Each is a type and a name.
    pub parameters: Vec<(String, String)>,
}

/// Splits a declaration before its last word.
fn typed(declaration: &str) -> (String, String) {
    let (c_type, name) =
        declaration.trim().split_at(declaration.trim().rfind([' ', '*']).map_or(0, |at| at + 1));
    (c_type.trim().into(), name.into())
}

pub static SIGNATURES: LazyLock<Vec<Signature>> = LazyLock::new(|| {
    let is_code =
        |line: &&str| !line.trim_start().starts_with(['/', '*', '#']) && !line.contains(['{', '}']);
    let code = HEADERS
        .iter()
        .flat_map(|header| header.lines())
        .filter(is_code)
        .collect::<Vec<_>>()
        .join(" ");
    let signature = |declaration: &str| {
        let (head, parameters) =
            declaration.split_once('(').filter(|(head, _)| head.contains("Fieldml_"))?;
        let (result, name) = typed(head.rsplit(',').next()?);
        let parameters = parameters
            .trim_end_matches(')')
            .split(',')
            .filter(|&parameter| parameter != "void")
            .map(typed)
            .collect();
        Some(Signature { name: name.strip_prefix("Fieldml_")?.into(), result, parameters })
    };
    code.split(';').filter_map(signature).collect()
});

type Function = unsafe extern "C" fn(
    usize,
    usize,
    usize,
    usize,
    usize,
    usize,
    usize,
    usize,
    usize,
    usize,
    f64,
) -> usize;

struct Caller<'c> {
    bytes: std::slice::Iter<'c, u8>,
    scratch: &'c Path,
    address: fn(&str) -> usize,
    /// Every handle that was ever returned, with its type.
    handles: Vec<(&'static str, i32)>,
    /// What the current call's pointers point into.
    buffers: Vec<Vec<u64>>,
}

impl Caller<'_> {
    fn byte(&mut self) -> u8 {
        self.bytes.next().copied().unwrap_or(1)
    }

    fn buffer(&mut self, words: impl Iterator<Item = u64>) -> usize {
        let mut buffer = vec![0; ROOM];
        buffer.iter_mut().zip(words).for_each(|(slot, word)| *slot = word);
        self.buffers.push(buffer);
        self.buffers.last_mut().map_or(0, |buffer| buffer.as_mut_ptr().expose_provenance())
    }

    fn string(&mut self, name: &str) -> usize {
        let choice = usize::from(self.byte());
        let is_file = name.starts_with("filename") || name == "href";
        let text = if is_file {
            self.scratch.join(FILES[choice % FILES.len()]).display().to_string()
        } else {
            WORDS[choice % WORDS.len()].into()
        };
        let mut bytes = CString::new(text).unwrap().into_bytes_with_nul();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        self.buffer(bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)))
    }

    fn small(&mut self) -> i32 {
        i32::from(self.byte() % (LARGEST + 2)) - 1
    }

    fn argument(&mut self, c_type: &str, name: &str) -> usize {
        let choice = self.byte();
        match c_type {
            _ if c_type.ends_with('*') && choice > 250 => 0,
            "const char *" | "void *" | "const void *" => self.string(name),
            "const char *const *" => {
                let strings: Vec<_> = (0..LARGEST).map(|_| self.string(name) as u64).collect();
                self.buffer(strings.into_iter())
            }
            "const double *" => self.buffer(
                (0..400)
                    .map(|step| (f64::from(choice.wrapping_mul(step as u8) % 8) / 4.0).to_bits()),
            ),
            _ if c_type.ends_with('*') => {
                let pairs: Vec<_> = (0..4)
                    .map(|_| u64::from(self.small() as u32) | u64::from(self.small() as u32) << 32)
                    .collect();
                self.buffer(pairs.into_iter().cycle().take(600))
            }
            "unsigned int" => usize::from(choice % 16),
            _ if c_type.ends_with("Handle") => {
                let issued: Vec<_> = self
                    .handles
                    .iter()
                    .rev()
                    .filter(|(of, _)| *of == c_type)
                    .map(|&(_, handle)| handle)
                    .collect();
                match choice {
                    250.. => [-1, i32::MAX, i32::MIN][usize::from(choice % 3)] as usize,
                    128.. if c_type == "FmlObjectHandle" => usize::from(self.byte()),
                    _ => issued
                        .get(usize::from(choice) % issued.len().max(1))
                        .map_or(usize::MAX, |&handle| handle as usize),
                }
            }
            _ => self.small() as usize,
        }
    }

    fn call(&self, name: &str, words: &[usize], real: f64) -> usize {
        let [a, b, c, d, e, f, g, h, i, j] =
            std::array::from_fn(|position| words.get(position).copied().unwrap_or(0));
        // SAFETY: on the 64-bit systems that this runs on, integers and pointers are passed in
        // whole words and reals apart from them, and surplus arguments are ignored. Every pointer is
        // NULL or has more room than the counts ask for.
        unsafe {
            std::mem::transmute::<usize, Function>((self.address)(name))(
                a, b, c, d, e, f, g, h, i, j, real,
            )
        }
    }

    fn take_string(&self, address: usize) -> String {
        let text = (address != 0).then(|| {
            // SAFETY: the library returned this string, and it is not NULL.
            let text =
                unsafe { CStr::from_ptr(std::ptr::with_exposed_provenance::<c_char>(address)) };
            text.to_string_lossy().into_owned()
        });
        self.call("FreeString", &[address], 0.0);
        text.unwrap_or_default()
    }

    fn step(&mut self, signature: &'static Signature) {
        self.buffers.clear();
        let words: Vec<_> = signature
            .parameters
            .iter()
            .filter(|(c_type, _)| c_type != "double")
            .map(|(c_type, name)| self.argument(c_type, name))
            .collect();
        let real = [0.0, 1.0, 2.5, -1.0, f64::NAN, f64::INFINITY][usize::from(self.byte() % 6)];
        let result = self.call(&signature.name, &words, real);
        if signature.result == "char *" {
            self.take_string(result);
        } else if signature.result.ends_with("Handle") && result as i32 >= 0 {
            self.handles.push((&signature.result, result as i32));
        }
        let message = self.take_string(self.call("GetLastErrorMessage", &[usize::MAX], 0.0));
        assert!(
            !message.contains("a fault in the fieldml library"),
            "{}: {message}",
            signature.name
        );
    }
}

pub fn run(input: &[u8], scratch: &Path, address: fn(&str) -> usize) {
    let mut caller =
        Caller { bytes: input.iter(), scratch, address, handles: Vec::new(), buffers: Vec::new() };
    // A session with a mesh and a field to begin with.
    let text = |text: &'static CStr| text.as_ptr().expose_provenance();
    let (shape, nodes, values) = ([1], [1, 2, 2, 3], [0.0, 1.0, 3.0]);
    let session = caller.call("Create", &[text(c""), text(c"r")], 0.0);
    let mesh = caller.call(
        "BuildMesh",
        &[
            session,
            text(c"m"),
            3,
            2,
            1,
            shape.as_ptr().expose_provenance(),
            1,
            nodes.as_ptr().expose_provenance(),
        ],
        0.0,
    );
    let field = caller.call(
        "BuildNodalField",
        &[session, mesh, text(c"x"), 1, values.as_ptr().expose_provenance(), 1],
        0.0,
    );
    assert!(field as i32 > 0);
    caller.handles.extend([
        ("FmlSessionHandle", session as i32),
        ("FmlObjectHandle", mesh as i32),
        ("FmlObjectHandle", field as i32),
    ]);
    // Calls on MPI communicators, and those that every rank must make, need a running MPI.
    let is_safe = |signature: &&Signature| {
        !LEFT_OUT.contains(&&*signature.name)
            && signature.parameters.iter().all(|(_, name)| !name.starts_with("comm"))
    };
    let usable: Vec<_> = SIGNATURES.iter().filter(is_safe).collect();
    while let Some(&choice) = caller.bytes.next() {
        caller.step(usable[usize::from(choice) % usable.len()]);
    }
    for &(c_type, handle) in
        caller.handles.iter().rev().filter(|(c_type, _)| *c_type != "FmlObjectHandle")
    {
        let what = &c_type["Fml".len()..c_type.len() - "Handle".len()];
        caller.call(
            &if what == "Session" { "Destroy".into() } else { format!("Close{what}") },
            &[handle as usize],
            0.0,
        );
    }
    std::fs::read_dir(scratch)
        .unwrap()
        .for_each(|entry| std::fs::remove_file(entry.unwrap().path()).unwrap());
}
