//! Writes a function that gives the address of each C call by its name.

#[path = "../tests/robustness/calls.rs"]
#[allow(dead_code)]
mod calls;

fn main() {
    let names = || calls::SIGNATURES.iter().map(|signature| &signature.name);
    let declarations: String = names().map(|name| format!("fn Fieldml_{name}();")).collect();
    let arms: String = names()
        .map(|name| format!("\"{name}\" => Fieldml_{name} as *const () as usize,"))
        .collect();
    let code = format!(
        "unsafe extern \"C\" {{ {declarations} }} fn address(name: &str) -> usize {{ match name {{ {arms} _ => panic!() }} }}"
    );
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/addresses.rs", code).unwrap();
}
