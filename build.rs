//! Links the C++ library statically into the command, where the toolchain has it in that form.
//!
//! Loading the shared one costs each run about a millisecond, which shows on the easy
//! problems that clients send most. Programs that use the library are not affected.

use std::path::{Path, PathBuf};
use std::{env, fs};

const ARCHIVE: &str = "libstdc++.a";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    // The linker takes a library from the first folder that has it in either form.
    if find_archive().is_some_and(|archive| fs::copy(archive, folder.join(ARCHIVE)).is_ok()) {
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

fn find_archive() -> Option<PathBuf> {
    env::var("TARGET").ok().filter(|target| target.ends_with("linux-gnu"))?;
    let mut compiler = cc::Build::new().cpp(true).try_get_compiler().ok()?.to_command();
    let reply = compiler.arg(format!("-print-file-name={ARCHIVE}")).output().ok()?;
    let path = Path::new(str::from_utf8(&reply.stdout).ok()?.trim());
    path.is_absolute().then(|| path.to_owned())
}
