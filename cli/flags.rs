//! The flags that several commands share.

use crate::console::warn_all;
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use hydrogen_study::options::Key;
use hydrogen_study::{CodePage, Model, Options, ProblemOptions, Result, SearchOptions};
use std::ffi::OsString;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct EncodingFlag {
    /// The code page of files that are not UTF-8 or UTF-16, such as windows-1251 or shift_jis
    /// [default: windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<CodePage>,
}

impl EncodingFlag {
    pub fn code_page(&self) -> CodePage {
        self.encoding.unwrap_or_default()
    }
}

/// The network that a command works on.
#[derive(clap::Args)]
pub struct NetworkArguments {
    /// The network: an EPANET .inp file, or GraphML
    #[arg(value_name = "NET")]
    pub path: PathBuf,

    #[command(flatten)]
    encoding: EncodingFlag,
}

impl NetworkArguments {
    /// Reads the network, and prints its warnings.
    pub fn open(&self) -> Result<Model> {
        Model::open_in(&self.path, self.encoding.code_page()).inspect(|it| warn_all(it.warnings()))
    }

    /// [`NetworkArguments::open`], with the value of `--duration`.
    pub fn open_for(&self, duration_s: Option<u32>) -> Result<Model> {
        let mut model = self.open()?;
        duration_s.into_iter().try_for_each(|duration_s| model.set_duration_s(duration_s))?;
        Ok(model)
    }
}

/// Says which search options a command has flags for.
pub trait SearchKind {
    fn takes(flag: &str) -> bool;
}

pub struct Cheapest;
pub struct Front;
pub struct NoSearch;

impl SearchKind for Cheapest {
    fn takes(flag: &str) -> bool {
        flag != "points"
    }
}

impl SearchKind for Front {
    fn takes(flag: &str) -> bool {
        !["method", "iterations", "perturbation"].contains(&flag)
    }
}

impl SearchKind for NoSearch {
    fn takes(_: &str) -> bool {
        false
    }
}

/// `--problem`, and a flag for each of the library's options.
pub struct StudyFlags<S> {
    problem_file: Option<PathBuf>,
    given: Vec<(String, OsString)>,
    search: PhantomData<S>,
}

impl<S: SearchKind> StudyFlags<S> {
    /// Each key with its heading.
    fn keys() -> impl Iterator<Item = (&'static str, Key)> {
        let problem = ProblemOptions::keys().into_iter().map(|key| ("Problem", key));
        let search = SearchOptions::keys().into_iter().filter(|key| S::takes(&key.name));
        problem.chain(search.map(|key| ("Search", key)))
    }

    pub fn names() -> impl Iterator<Item = String> {
        Self::keys().map(|(_, key)| key.name).chain(["problem".into()])
    }

    /// The problem file's options, overridden by the flags.
    pub fn options(&self) -> Result<Options> {
        let file = self.problem_file.as_ref().map(Options::read).transpose()?;
        let mut given = self.given.iter();
        given.try_fold(file.unwrap_or_default(), |all, (name, value)| all.with(name, value.clone()))
    }

    /// The problem file and the side files, which no output may replace.
    pub fn inputs<'a>(&'a self, options: &'a Options) -> impl Iterator<Item = &'a Path> {
        options.problem.side_files().chain(self.problem_file.as_deref())
    }
}

fn flag(heading: &'static str, key: Key) -> Arg {
    let flag = Arg::new(&key.name).long(&key.name).aliases(key.aliases());
    let flag = flag.help(key.help).help_heading(heading);
    let Some(value_name) = key.value_name else {
        return flag
            .action(ArgAction::Set)
            .num_args(0)
            .default_missing_value("true")
            .value_parser(value_parser!(OsString));
    };
    let checked = move |value: OsString| key.check(value.clone()).map(|()| value);
    // A quantity may be negative, but a file or a count that starts with a hyphen is the next flag.
    flag.value_name(value_name)
        .allow_hyphen_values(!value_name.ends_with('F') && value_name != "N")
        .value_parser(OsStringValueParser::new().try_map(checked))
}

impl<S: SearchKind> clap::Args for StudyFlags<S> {
    fn augment_args(command: Command) -> Command {
        let file = Arg::new("problem").long("problem").value_name("F.toml").help_heading("Problem");
        let file = file.help("Problem and search flags as keys of a TOML file; flags override it");
        let flags = Self::keys().map(|(heading, key)| flag(heading, key));
        command.arg(file.value_parser(value_parser!(PathBuf))).args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: SearchKind> clap::FromArgMatches for StudyFlags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = Self::keys().filter_map(|(_, key)| {
            let value = matches.get_one::<OsString>(&key.name)?;
            Some((key.name, value.clone()))
        });
        let problem_file = matches.get_one("problem").cloned();
        Ok(Self { problem_file, given: given.collect(), search: PhantomData })
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
