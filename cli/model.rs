//! Loading and saving networks, and naming their elements.

use crate::error::{Error, Result, warn};
use crate::files;
use crate::output;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use hydrogen_core::formats::{self, MAX_FILE_BYTES, Original, Reader, SizedPipe};
use hydrogen_core::hydraulics::SolveError;
use hydrogen_core::network::{LinkKind, LinkStatus, Network};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// How to decode text that is neither UTF-8 nor UTF-16.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct CodePage {
    /// The code page of files that are not UTF-8 or UTF-16, such as windows-1251 or shift_jis
    /// [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub encoding: Option<&'static Encoding>,
}

fn parse_encoding(label: &str) -> std::result::Result<&'static Encoding, &'static str> {
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("unknown encoding; names are like windows-1250, iso-8859-2, gbk and shift_jis")?;
    // UTF-16 is recognised by content, and reaches the network as UTF-8.
    Ok(encoding.output_encoding())
}

impl CodePage {
    /// Text that is UTF-8 is borrowed.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match (str::from_utf8(bytes), self.encoding) {
            (Ok(text), _) => text.into(),
            (_, Some(encoding)) => encoding.decode_without_bom_handling(bytes).0,
            // Word by word, so that one stray byte does not garble a file that is UTF-8 elsewhere.
            (_, None) => {
                let words =
                    bytes.split_inclusive(|&byte| byte <= b' ' || b",;\"<>".contains(&byte));
                let legacy = |word| WINDOWS_1252.decode_without_bom_handling(word).0;
                let word = |word| str::from_utf8(word).map_or_else(|_| legacy(word), Cow::from);
                Cow::Owned(words.map(word).collect())
            }
        }
    }

    /// Looks an ID up as UTF-8 and in the code page, without the mark that a CSV file gave it, and
    /// with its accents joined to their letters or apart from them.
    fn find(self, id: &str, find: impl Fn(&[u8]) -> Option<usize>) -> Option<usize> {
        let encoding = self.encoding.unwrap_or(WINDOWS_1252);
        let find = |id: &str| find(id.as_bytes()).or_else(|| find(&encoding.encode(id).0));
        let bare = output::unguard(id);
        (find(id).or_else(|| find(bare)))
            .or_else(|| find(&bare.nfc().collect::<String>()))
            .or_else(|| find(&bare.nfd().collect::<String>()))
    }
}

/// For a file whose names reach the output, and that was decoded without `--encoding`.
pub fn warn_of_guessed_encoding(path: &Path) {
    let advice = "if its names come out wrong, give --encoding";
    warn(format_args!(
        "{}: it is not UTF-8, and is read as Windows-1252; {advice}",
        path.display()
    ));
}

/// The network that a command works on.
#[derive(clap::Args)]
pub struct NetworkArguments {
    /// The network: an EPANET .inp file, or GraphML
    #[arg(value_name = "NET")]
    pub path: PathBuf,

    #[command(flatten)]
    pub code_page: CodePage,
}

impl NetworkArguments {
    pub fn open(&self) -> Result<NetworkFile> {
        NetworkFile::open(&self.path, self.code_page)
    }
}

/// The encoding that an XML declaration names.
fn declared_encoding(xml: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&xml[..xml.len().min(200)]);
    let (_, rest) = start.split_once("?>")?.0.split_once("encoding")?;
    parse_encoding(rest.split(['"', '\'']).nth(1)?).ok().filter(|&named| named != UTF_8)
}

/// Whether a file is neither UTF-16 nor UTF-8.
fn is_legacy(bytes: &[u8]) -> bool {
    !bytes.iter().take(4).any(|&byte| byte == 0) && str::from_utf8(bytes).is_err()
}

/// The memory that a [`Model`] lives in.
pub struct NetworkFile {
    path: PathBuf,
    pub code_page: CodePage,
    pub bytes: Vec<u8>,
    block: Vec<u8>,
}

impl NetworkFile {
    pub fn open(path: &Path, code_page: CodePage) -> Result<Self> {
        Ok(Self::from_bytes(path, files::read(path, MAX_FILE_BYTES)?, code_page))
    }

    pub fn from_bytes(path: &Path, bytes: Vec<u8>, code_page: CodePage) -> Self {
        let mut file = Self { path: path.to_owned(), code_page, bytes, block: Vec::new() };
        if formats::is_graphml(&file.bytes) {
            file.code_page.encoding = code_page.encoding.or_else(|| declared_encoding(&file.bytes));
            file.recode();
        }
        file
    }

    /// Turns a file in a code page into UTF-8, for GraphML, and says whether it was in one.
    pub fn recode(&mut self) -> bool {
        let is_legacy = is_legacy(&self.bytes);
        if is_legacy {
            self.bytes = self.code_page.decode(&self.bytes).into_owned().into_bytes();
        }
        is_legacy
    }

    /// Reads the network, and prints the reader's warnings.
    pub fn read(&mut self) -> Result<Model<'_>> {
        self.read_with(&mut |warning| warn(warning))
    }

    pub fn read_with(&mut self, warn: &mut dyn FnMut(&str)) -> Result<Model<'_>> {
        let path = &self.path;
        let reader = Reader::new(&self.bytes).map_err(|error| Error::in_file(path, error))?;
        self.block =
            files::block(reader.bytes_needed()).map_err(|error| Error::in_file(path, error))?;
        let network = reader
            .read(&mut self.block, &mut |warning| warn(&format!("{}: {warning}", path.display())))
            .map_err(|error| Error::in_file(path, error))?;
        let id_encoding = self.code_page.encoding.filter(|_| is_legacy(&self.bytes));
        Ok(Model { network, path, code_page: self.code_page, id_encoding, bytes: &self.bytes })
    }
}

/// A network, with the file that it came from.
pub struct Model<'f> {
    pub network: Network<'f>,
    pub path: &'f Path,
    pub code_page: CodePage,
    /// Known from the whole file, as a short ID in GBK or Shift JIS may look like UTF-8.
    id_encoding: Option<&'static Encoding>,
    bytes: &'f [u8],
}

impl Model<'_> {
    fn decode<'i>(&self, id: &'i [u8]) -> Cow<'i, str> {
        match self.id_encoding {
            Some(encoding) => encoding.decode_without_bom_handling(id).0,
            None => self.code_page.decode(id),
        }
    }

    /// Applies `--duration`, if it was given.
    pub fn replace_duration(&mut self, duration_s: Option<u32>) -> Result {
        let mut options = *self.network.options();
        options.times.duration_s = duration_s.unwrap_or(options.times.duration_s);
        Ok(self.network.set_options(options)?)
    }

    pub fn node_id(&self, node: usize) -> Cow<'_, str> {
        self.decode(self.network.node_id(node))
    }

    pub fn link_id(&self, link: usize) -> Cow<'_, str> {
        self.decode(self.network.link_id(link))
    }

    pub fn find_node(&self, id: &str) -> Option<usize> {
        self.code_page.find(id, |id| self.network.find_node(id))
    }

    pub fn find_link(&self, id: &str) -> Option<usize> {
        self.code_page.find(id, |id| self.network.find_link(id))
    }

    /// A link's kind and ID, as in "pump U1".
    pub fn link_name(&self, link: usize) -> String {
        let kind = match self.network.links()[link].kind {
            LinkKind::Pump => "pump",
            kind if kind.is_pipe() => "pipe",
            _ => "valve",
        };
        format!("{kind} {}", self.link_id(link))
    }

    /// Why the hydraulics have no solution, in the names of the file.
    pub fn explain(&self, error: SolveError) -> String {
        match error {
            SolveError::CutOff { node, link } => {
                let cause = link.map(|link| {
                    let is_placeholder =
                        (1e-12..1e-4).contains(&self.network.links()[link].diameter_m);
                    let state =
                        if is_placeholder { "has a placeholder diameter" } else { "is closed" };
                    format!(": {} {state}", self.link_name(link))
                });
                let (id, cause) = (self.node_id(node), cause.unwrap_or_default());
                format!("junction {id} has a demand but no open path to a source{cause}")
            }
            SolveError::NotConverged { link: Some(link) } => {
                format!("{error}, least of all at {}", self.link_name(link))
            }
            _ => error
                .link()
                .map_or(error.to_string(), |link| format!("{}: {error}", self.link_name(link))),
        }
    }

    pub fn format(&self) -> Format {
        if formats::is_graphml(self.bytes) { Format::Graphml } else { Format::Inp }
    }

    /// Gives access to what an `.inp` file holds besides the network.
    pub fn with_original<T>(&self, using: impl FnOnce(&Original) -> Result<T>) -> Result<T> {
        using(&Original::new(&mut files::block(Original::bytes_needed(self.bytes))?, self.bytes)?)
    }

    /// Saves the network in the format that `path` names, with all that the format can hold.
    pub fn save(&self, path: &Path) -> Result {
        if [self.format(), Format::of(path)?] != [Format::Inp; 2] {
            return save_network(&self.network, path);
        }
        self.with_original(|original| {
            files::save_pieces(path, |out| original.write_inp(&self.network, out))
        })
    }

    /// Saves the network with the pipes of `design`. From `.inp` to `.inp` nothing else changes.
    pub fn save_sized(&self, path: &Path, design: &dyn Fn(usize) -> Option<SizedPipe>) -> Result {
        if [self.format(), Format::of(path)?] == [Format::Inp; 2] {
            return self.with_original(|original| {
                files::save_pieces(path, |out| original.write_sized(&self.network, design, out))
            });
        }
        let mut copy = NetworkFile::from_bytes(self.path, self.bytes.to_vec(), self.code_page);
        copy.recode();
        let mut network = copy.read_with(&mut |_| {})?.network;
        for (index, mut link) in self.network.links().iter().copied().enumerate() {
            if let Some(pipe) = design(index) {
                (link.diameter_m, link.roughness) = (pipe.diameter_m, pipe.roughness);
                link.status = if pipe.is_open { LinkStatus::Open } else { LinkStatus::Closed };
                network.set_link(index, link)?;
            }
        }
        save_network(&network, path)
    }
}

/// The formats that a network can be saved in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Inp,
    Graphml,
}

impl Format {
    /// By the extension. A name without one, such as `/dev/stdout`, gets `.inp`.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|it| it.to_string_lossy().to_ascii_lowercase()).as_deref() {
            None | Some("inp") => Ok(Self::Inp),
            Some("graphml") => Ok(Self::Graphml),
            Some(_) => Err(Error::in_file(path, "the name must end in .inp or .graphml")),
        }
    }
}

/// Saves a network in the format that `path` names.
pub fn save_network(network: &Network, path: &Path) -> Result {
    match Format::of(path)? {
        Format::Inp => files::save_pieces(path, |out| formats::write_inp(network, out)),
        Format::Graphml => files::save_pieces(path, |out| formats::write_graphml(network, out)),
    }
}
