//! The code in the README and in `docs/` compiles and runs. Rust code runs as doctests.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::{PREFIX, cmake, finding, project, run, scratch};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([project("README.md"), project("CONTRIBUTING.md")])
        .collect()
}

fn blocks(page: &PathBuf, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().into())
        .collect()
}

/// A folder in which `models/` is the project's.
fn workplace(name: &str) -> PathBuf {
    let folder = scratch(name);
    std::os::unix::fs::symlink(project("models"), folder.join("models")).unwrap();
    folder
}

/// Each program is built with the README's CMake lines.
#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_programs_build_and_run() {
    let lines = &blocks(&project("README.md"), "cmake")[0];
    let mut outputs = String::new();
    for (language, cmake_language, file, target) in
        [("c", "C", "main.c", "fieldml"), ("fortran", "Fortran", "main.f90", "fortran")]
    {
        for program in pages().iter().flat_map(|page| blocks(page, language)) {
            let folder = workplace("manual");
            let lines = lines.replace("main.c", file).replace("::fieldml", &format!("::{target}"));
            let start = format!(
                "cmake_minimum_required(VERSION 3.21)\nproject(Solver {cmake_language})\nadd_compile_options(-Wall -Wextra -Werror)\n"
            );
            fs::write(folder.join("CMakeLists.txt"), start + &lines).unwrap();
            fs::write(folder.join(file), program).unwrap();
            cmake(&folder, &folder.join("build"), &[finding(&PREFIX)]);
            outputs += &run(Command::new(folder.join("build/solver")).current_dir(&folder));
        }
    }
    for expected in
        ["volume: 417.6", "element 2, heat 12.5", "missing.fieldml: cannot read the file"]
    {
        assert!(outputs.contains(expected), "{outputs}");
    }
}

/// In a `console` block, each line after `$ ` is run, and the others are what it must print.
#[test]
#[cfg_attr(not(slow), ignore = "needs FIELDML_SLOW")]
fn the_commands_print_what_is_shown() {
    let sessions: Vec<_> = pages().iter().flat_map(|page| blocks(page, "console")).collect();
    assert!(sessions.len() >= 2);
    for session in sessions {
        let (commands, shown): (Vec<_>, Vec<_>) =
            session.lines().partition(|line| line.starts_with("$ "));
        let script: String = commands.iter().map(|line| format!("{}\n", &line[2..])).collect();
        let path = format!("{}:{}", PREFIX.join("bin").display(), std::env::var("PATH").unwrap());
        let printed = run(Command::new("sh")
            .args(["-ec", &script])
            .env("PATH", path)
            .current_dir(workplace("console")));
        assert_eq!(printed.lines().collect::<Vec<_>>(), shown);
    }
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for target in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|target| !target.contains("://"))
        {
            assert!(
                page.with_file_name(target).exists() || target.is_empty(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
