//! With the `c-api` feature, brings `include/hydrogen.h` up to date with `ffi/` and compiles the C
//! examples against it. Without it, as when the command is installed, this does nothing.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "c-api")]
    {
        c_api::write_header();
        c_api::compile_examples();
    }
}

#[cfg(feature = "c-api")]
mod c_api {
    use std::fs;

    pub fn write_header() {
        for input in ["ffi/src", "ffi/cbindgen.toml", "ffi/preamble.h", "include"] {
            println!("cargo::rerun-if-changed={input}");
        }
        let mut config = cbindgen::Config::from_file("ffi/cbindgen.toml").unwrap();
        config.header = Some(fs::read_to_string("ffi/preamble.h").unwrap().trim_end().to_owned());
        let builder = cbindgen::Builder::new().with_config(config).with_src("ffi/src/lib.rs");
        builder.generate().unwrap().write_to_file("include/hydrogen.h");
    }

    /// Each `main` is renamed after its file, so that `tests/c_examples.rs` can call them all.
    pub fn compile_examples() {
        println!("cargo::rerun-if-changed=c-examples");
        let mut archive = cc::Build::new();
        for path in fs::read_dir("c-examples").unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|extension| extension == "c") {
                let main = format!("{}_example", path.file_stem().unwrap().display());
                let mut example = cc::Build::new();
                example.std("c99").warnings_into_errors(true).include("include");
                archive.objects(example.define("main", &*main).file(path).compile_intermediates());
            }
        }
        archive.cargo_metadata(false).compile("examples");
        println!("cargo::rustc-link-search=native={}", std::env::var("OUT_DIR").unwrap());
    }
}
