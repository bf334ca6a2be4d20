//! A network that owns its memory, and the names of its elements.

pub(crate) mod code_page;
mod epanet;
pub(crate) mod names;
pub(crate) mod save;

pub use code_page::CodePage;
pub use save::Format;

use crate::error::{Error, Result, Warning};
use crate::files::{self, Source};
use code_page::{declared_encoding, is_legacy};
use encoding_rs::Encoding;
use hydrogen_core::formats::{self, Diagnostic, MAX_FILE_BYTES, Reader};
use hydrogen_core::hydraulics::{Skeleton, SolveError};
use hydrogen_core::network::Network;
use self_cell::{MutBorrow, self_cell};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The block of an object of the core, which is lent to it once.
pub(crate) type Block = MutBorrow<Vec<u8>>;

pub(crate) fn new_block(bytes: usize) -> Result<Block> {
    files::block(bytes).map(MutBorrow::new)
}

self_cell!(
    pub(crate) struct OwnedNetwork {
        owner: Block,
        #[covariant]
        dependent: Network,
    }
);

self_cell!(
    pub(crate) struct OwnedSkeleton {
        owner: (Model, Block),
        #[covariant]
        dependent: Skeleton,
    }
);

/// A network, with the file that it came from. A clone shares its memory.
#[derive(Clone)]
pub struct Model(Arc<Contents>);

struct Contents {
    network: OwnedNetwork,
    path: PathBuf,
    bytes: Vec<u8>,
    code_page: CodePage,
    /// Known from the whole file, as a short ID in GBK or Shift JIS may look like UTF-8.
    id_encoding: Option<&'static Encoding>,
    warnings: Vec<Warning>,
}

fn to_utf8(bytes: Vec<u8>, code_page: CodePage) -> Vec<u8> {
    if is_legacy(&bytes) { code_page.decode(&bytes).into_owned().into_bytes() } else { bytes }
}

impl Model {
    /// Reads an EPANET `.inp` file or GraphML.
    pub fn open(source: impl Into<Source>) -> Result<Self> {
        Self::open_in(source, CodePage::default())
    }

    /// [`Model::open`], with a code page for the file and its side files.
    pub fn open_in(source: impl Into<Source>, code_page: CodePage) -> Result<Self> {
        let source = source.into();
        Self::from_bytes(source.path(), source.read(MAX_FILE_BYTES)?, code_page)
    }

    fn from_bytes(path: &Path, mut bytes: Vec<u8>, mut code_page: CodePage) -> Result<Self> {
        if formats::is_graphml(&bytes) {
            code_page.encoding = code_page.encoding.or_else(|| declared_encoding(&bytes));
            bytes = to_utf8(bytes, code_page);
        }
        let reader = Reader::new(&bytes).map_err(|error| Warning::of_reader(path, &error))?;
        let block =
            new_block(reader.bytes_needed()).map_err(|error| Error::in_file(path, error))?;
        let (mut warnings, mut errors) = (Vec::new(), Vec::new());
        let network = OwnedNetwork::try_new(block, |block| {
            let mut warn = |it: &Diagnostic| warnings.push(Warning::of_reader(path, it));
            let mut refuse = |it: &Diagnostic| errors.push(Warning::of_reader(path, it));
            reader.read_listing_errors(block.borrow_mut(), &mut warn, &mut refuse).ok_or(())
        });
        // The reader takes the sections in the order in which they depend on one another.
        warnings.sort_by_key(|warning| warning.line);
        errors.sort_by_key(|error| error.line);
        let network = network.map_err(|()| Error::listing(errors).after(&warnings))?;
        let id_encoding = code_page.encoding.filter(|_| is_legacy(&bytes));
        let path = path.to_owned();
        Ok(Self(Arc::new(Contents { network, path, bytes, code_page, id_encoding, warnings })))
    }

    /// The network, in the core's terms.
    pub fn network(&self) -> &Network<'_> {
        self.0.network.borrow_dependent()
    }

    /// The path or name of its file.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// What the reader warned of.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// How it and its side files are decoded.
    pub fn code_page(&self) -> CodePage {
        self.0.code_page
    }

    fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// Replaces the file's duration. Clones and studies of the model keep theirs.
    pub fn set_duration_s(&mut self, duration_s: u32) -> Result {
        self.edit(|network| {
            let mut options = *network.options();
            options.times.duration_s = duration_s;
            Ok(network.set_options(options)?)
        })
    }

    /// A network cannot be cloned, so one that is shared is first read again, without earlier edits.
    fn edit(&mut self, edit: impl FnOnce(&mut Network) -> Result) -> Result {
        if Arc::get_mut(&mut self.0).is_none() {
            *self = Self::from_bytes(self.path(), self.bytes().to_vec(), self.code_page())?;
        }
        let contents = Arc::get_mut(&mut self.0).expect("it is not shared");
        contents.network.with_dependent_mut(|_, network| edit(network))
    }

    pub(crate) fn skeleton(&self) -> Result<OwnedSkeleton> {
        let block = new_block(Skeleton::bytes_needed(self.network()))?;
        OwnedSkeleton::try_new((self.clone(), block), |(model, block)| {
            Ok(Skeleton::new(block.borrow_mut(), model.network())?)
        })
    }

    fn decode<'i>(&self, id: &'i [u8]) -> Cow<'i, str> {
        match self.0.id_encoding {
            Some(encoding) => encoding.decode_without_bom_handling(id).0,
            None => self.code_page().decode(id),
        }
    }

    /// The ID of a node.
    pub fn node_id(&self, node: usize) -> Cow<'_, str> {
        self.decode(self.network().node_id(node))
    }

    /// The ID of a link.
    pub fn link_id(&self, link: usize) -> Cow<'_, str> {
        self.decode(self.network().link_id(link))
    }

    /// The index of the node with this ID.
    pub fn find_node(&self, id: &str) -> Option<usize> {
        self.code_page().find(id, |id| self.network().find_node(id))
    }

    /// The index of the link with this ID.
    pub fn find_link(&self, id: &str) -> Option<usize> {
        self.code_page().find(id, |id| self.network().find_link(id))
    }

    /// Why the hydraulics have no solution, in the names of the file.
    pub fn explain(&self, error: SolveError) -> String {
        match error {
            SolveError::CutOff { node, link } => {
                let cause = link.map(|link| {
                    let is_placeholder =
                        (1e-12..1e-4).contains(&self.network().links()[link].diameter_m);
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
}
