//! Keeps the documentation true.
//!
//! A `sh` block is run, with the others of its page, in a folder that has a copy of `examples/`. A
//! block in a programming language must be an excerpt of a file that other tests run, unless the
//! Python package's tests run it from the page. `console` is for building and installing, and `text`
//! for output and diagrams.

use crate::support::{Run, Scratch, files_in, project};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The pages whose Python `bindings/python/tests/test_documentation.py` runs.
const PYTHON_PAGES: [&str; 2] = ["README.md", "docs/python.md"];

fn is_markdown(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

struct Page {
    path: PathBuf,
    /// The text outside the code blocks.
    prose: String,
    /// Each with its language.
    blocks: Vec<(String, String)>,
}

impl Page {
    fn all() -> Vec<Self> {
        let paths = files_in(&project("docs")).into_iter().chain([project("README.md")]);
        paths.filter(|path| is_markdown(path) && path.exists()).map(Self::read).collect()
    }

    fn read(path: PathBuf) -> Self {
        let (mut prose, mut blocks, mut is_inside) = (String::new(), Vec::new(), false);
        for line in fs::read_to_string(&path).unwrap().split_inclusive('\n') {
            if let Some(language) = line.trim().strip_prefix("```") {
                is_inside = !is_inside;
                blocks.extend(is_inside.then(|| (language.to_owned(), String::new())));
            } else {
                blocks
                    .last_mut()
                    .filter(|_| is_inside)
                    .map_or(&mut prose, |(_, code)| code)
                    .push_str(line);
            }
        }
        assert!(!is_inside, "{}: a code block is not closed", path.display());
        Self { path, prose, blocks }
    }

    /// The names that GitHub gives the headings.
    fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.lines().filter(|line| line.starts_with('#')).map(|heading| {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
        })
    }
}

#[test]
#[cfg(unix)]
fn the_commands_of_each_page_run() {
    let built = Path::new(env!("CARGO_BIN_EXE_hydrogen")).parent().unwrap();
    let path = format!("{}:{}", built.display(), env::var("PATH").unwrap());
    for page in Page::all() {
        let commands = page.blocks.iter().filter(|(language, _)| language == "sh");
        let script: String = commands.map(|(_, code)| code.as_str()).collect();
        // A page may name an example with its folder or without.
        let scratch = Scratch::new();
        for example in files_in(&project("examples")) {
            scratch.write(example.strip_prefix(project("")).unwrap(), fs::read(&example).unwrap());
        }
        let mut shell = Command::new("bash");
        shell.args(["-euxo", "pipefail", "-c", &script]).env("PATH", &path);
        let run = Run::of(shell.current_dir(scratch.path("")));
        assert_eq!(run.status, 0, "{}:\n{}", page.path.display(), run.stderr);
    }
}

#[test]
fn code_in_other_languages_is_an_excerpt_of_a_file() {
    let unindented = |text: &str| {
        // A doctest counts as code.
        let lines = text.lines().map(|line| line.trim_start_matches("//!").trim());
        lines.collect::<Vec<_>>().join("\n")
    };
    let sources = files_in(&project("")).into_iter().filter(|path| !is_markdown(path));
    let sources: Vec<_> =
        sources.filter_map(|path| Some(unindented(&fs::read_to_string(path).ok()?))).collect();
    for page in Page::all() {
        for (language, code) in &page.blocks {
            let (name, excerpt) = (page.path.display(), unindented(code));
            assert_ne!(language, "", "{name}: this block needs a language:\n{code}");
            let is_run = language == "python" && PYTHON_PAGES.map(project).contains(&page.path);
            let is_exempt = is_run || ["sh", "console", "text"].contains(&language.as_str());
            let is_found = is_exempt || sources.iter().any(|source| source.contains(&excerpt));
            assert!(is_found, "{name}: no file has this {language}:\n{code}");
        }
    }
}

#[test]
fn relative_links_resolve() {
    let mut broken = Vec::new();
    for page in Page::all() {
        let links = [("](", ')'), ("src=\"", '"'), ("href=\"", '"')].into_iter().flat_map(
            |(open, close)| {
                page.prose
                    .split(open)
                    .skip(1)
                    .filter_map(move |rest| rest.split([close, ' ']).next())
            },
        );
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let has_anchor = || {
                !is_markdown(&target) || Page::read(target.clone()).anchors().any(|it| it == anchor)
            };
            if !target.exists() || !(anchor.is_empty() || has_anchor()) {
                broken.push(format!("{}: {link}", page.path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
