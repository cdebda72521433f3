//! Runs the `console` examples of the manual. In their output, a line `...` stands for any lines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|e| e == "md"))
        .chain([root.join("README.md")])
        .collect()
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skip| matches(rest, &actual[skip..])),
        Some((line, rest)) => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

#[test]
fn the_examples_print_what_the_manual_shows() {
    let programs = Path::new(env!("CARGO_BIN_EXE_finitary")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let (mut examples, mut faults) = (0, String::new());
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
        std::os::unix::fs::symlink(fixtures, folder.path().join("fixtures")).unwrap();
        let text = fs::read_to_string(&page).unwrap();
        let blocks =
            text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let lines: Vec<&str> = example.trim_end().lines().collect();
            let mut shell = Command::new("sh");
            shell
                .args(["-c", &format!("exec 2>&1; {}", lines[0])])
                .env("PATH", &path)
                .current_dir(&folder);
            let output = String::from_utf8(shell.output().unwrap().stdout).unwrap();
            if !matches(&lines[1..], &output.trim_end().lines().collect::<Vec<_>>()) {
                faults += &format!("{}: $ {}\n{output}\n", page.display(), lines[0]);
            }
            examples += 1;
        }
    }
    assert!(examples > 10 && faults.is_empty(), "of {examples} examples:\n{faults}");
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            let is_there = target.contains("://") || page.parent().unwrap().join(target).exists();
            assert!(is_there, "{} links to {target}", page.display());
        }
    }
}

#[test]
fn the_manual_names_every_flag() {
    let manual: String = pages().iter().map(|page| fs::read_to_string(page).unwrap()).collect();
    for subcommand in [&[][..], &["check"], &["sorts"], &["batch"]] {
        let help = Command::new(env!("CARGO_BIN_EXE_finitary")).args(subcommand).arg("-h").output();
        for word in
            String::from_utf8(help.unwrap().stdout).unwrap().split([' ', '[', ']', ',', '\n'])
        {
            assert!(!word.starts_with("--") || manual.contains(word), "{word}");
        }
    }
}

fn collect_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            collect_files(&path, files);
        } else {
            files.push(path);
        }
    }
}

#[test]
fn the_source_files_that_the_manual_names_exist() {
    let mut files = Vec::new();
    for folder in ["src", "tests"] {
        collect_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut files);
    }
    for page in pages() {
        for quoted in fs::read_to_string(&page).unwrap().split('`') {
            if quoted.ends_with(".rs") && !quoted.contains(' ') {
                let exists = files.iter().any(|file| file.ends_with(quoted));
                assert!(exists, "{} names {quoted}", page.display());
            }
        }
    }
}
