//! Saving a network, in either format.

use super::Model;
use super::code_page::{guessed_encoding, is_legacy};
use crate::error::{Error, Result, Warning};
use crate::files;
use hydrogen_core::formats::{self, Original, SizedPipe};
use hydrogen_core::network::{LinkStatus, Network, ParallelMain};
use std::collections::BTreeSet;
use std::path::Path;

impl Model {
    /// The format of its file.
    pub fn format(&self) -> Format {
        if formats::is_graphml(self.bytes()) { Format::Graphml } else { Format::Inp }
    }

    /// Gives access to what an `.inp` file holds besides the network.
    fn with_original<T>(&self, using: impl FnOnce(&Original) -> Result<T>) -> Result<T> {
        using(&Original::new(
            &mut files::block(Original::bytes_needed(self.bytes()))?,
            self.bytes(),
        )?)
    }

    /// Saves the network in the format that `path` names, and says what that cannot hold.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let (path, mut warnings) = (path.as_ref(), Vec::new());
        let format = Format::of(path)?;
        if [self.format(), format] == [Format::Inp; 2] {
            self.with_original(|original| {
                files::save_pieces(path, |out| original.write_inp(self.network(), out))
            })?;
        } else if is_legacy(self.bytes()) {
            let network = self.network();
            let nodes = (0..network.nodes().len()).map(|node| network.node_id(node));
            let links = (0..network.links().len()).map(|link| network.link_id(link));
            if self.code_page().encoding.is_none() && !nodes.chain(links).all(<[u8]>::is_ascii) {
                warnings.push(guessed_encoding(self.path()));
            }
            save_network(self.copy_in_utf8()?.network(), path)?;
        } else {
            save_network(self.network(), path)?;
        }
        // The reader has warned of whatever GraphML holds besides a network.
        if self.format() == Format::Inp {
            warnings.extend(self.with_original(|original| Ok(self.losses(original, format)))?);
        }
        Ok(warnings)
    }

    /// GraphML is always in UTF-8.
    fn copy_in_utf8(&self) -> Result<Self> {
        Self::from_bytes(
            self.path(),
            super::to_utf8(self.bytes().to_vec(), self.code_page()),
            self.code_page(),
        )
    }

    fn losses(&self, original: &Original, format: Format) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let extras = original.extras().map(|extra| self.code_page().decode(extra).to_uppercase());
        let extras: Vec<_> = extras.take(1000).collect::<BTreeSet<_>>().into_iter().collect();
        if format == Format::Graphml && !extras.is_empty() {
            warnings.push(Warning::new(format_args!(
                "GraphML cannot hold these sections and options: {}",
                extras.join(", ")
            )));
        }
        if original.has_remarks() {
            warnings.push(Warning::new(
                "comments on elements, such as descriptions and demand categories, are not kept",
            ));
        }
        warnings
    }

    /// Saves the network with the pipes of `design`, and `mains` beside some. From `.inp` to `.inp`
    /// nothing else changes.
    pub(crate) fn save_sized(
        &self,
        path: &Path,
        design: &dyn Fn(usize) -> Option<SizedPipe>,
        mains: &dyn Fn(usize) -> Option<ParallelMain>,
    ) -> Result {
        if [self.format(), Format::of(path)?] == [Format::Inp; 2] {
            return self.with_original(|original| {
                let network = self.network();
                files::save_pieces(path, |out| {
                    original.write_reinforced(network, design, mains, out)
                })
            });
        }
        let in_utf8 = self.copy_in_utf8()?;
        let mut block = files::block(in_utf8.network().bytes_with_parallel_mains(mains))?;
        let mut network = in_utf8.network().with_parallel_mains(&mut block, mains)?;
        for (index, mut link) in self.network().links().iter().copied().enumerate() {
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
#[non_exhaustive]
pub enum Format {
    /// EPANET input.
    Inp,
    /// GraphML.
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
