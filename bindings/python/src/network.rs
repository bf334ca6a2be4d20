//! A network: its elements, its hydraulics, its map and its files.

use crate::errors::{Message, Result, messages};
use crate::interrupt::Signals;
use crate::values::{File, Floats, Tables, parsed};
use hydrogen_core::formats::write_inp;
use hydrogen_core::network::{LinkKind, LinkStatus, NodeKind};
use hydrogen_study::text::tidy;
use hydrogen_study::{Format, Labels, Model, PlotOptions, files, units};
use pyo3::prelude::*;
use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// ID, kind, elevation, x and y.
type NodeRow<'a> = (Cow<'a, str>, &'static str, f64, Option<f64>, Option<f64>);
/// ID, kind, the IDs of its ends, length, diameter, roughness, minor loss, and whether it is closed.
type LinkRow<'a> =
    (Cow<'a, str>, &'static str, Cow<'a, str>, Cow<'a, str>, f64, f64, f64, f64, bool);
/// The report times, the arrays in the order of `Solution`, the energy as JSON, and the warnings.
type Solution = (Vec<u32>, [Floats; 5], Vec<u8>, String, Vec<Message>);

#[pyclass(frozen)]
pub struct Network(pub Model);

impl Network {
    fn lasting(&self, duration: Option<&str>) -> Result<Model> {
        let mut model = self.0.clone();
        if let Some(hours) = duration {
            model.set_duration_s(parsed("duration", hours, units::duration_s)?)?;
        }
        Ok(model)
    }
}

#[pymethods]
impl Network {
    #[new]
    fn new(py: Python, file: File, encoding: Option<&str>) -> Result<Self> {
        let code_page = encoding.map(|name| parsed("encoding", name, str::parse)).transpose()?;
        Ok(Self(py.detach(|| Model::open_in(file.source(), code_page.unwrap_or_default()))?))
    }

    fn warnings(&self) -> Vec<Message> {
        messages(self.0.warnings())
    }

    fn nodes(&self) -> Vec<NodeRow<'_>> {
        let network = self.0.network();
        let rows = network.nodes().iter().enumerate().map(|(index, node)| {
            let kind = match node.kind {
                NodeKind::Junction => "junction",
                NodeKind::Reservoir => "reservoir",
                NodeKind::Tank => "tank",
            };
            let [x, y] = network.position(index).map_or([None; 2], |place| place.map(Some));
            (self.0.node_id(index), kind, node.elevation_m, x, y)
        });
        rows.collect()
    }

    fn links(&self) -> Vec<LinkRow<'_>> {
        let rows = self.0.network().links().iter().enumerate().map(|(index, link)| {
            let kind = match link.kind {
                LinkKind::Pump => "pump",
                kind if kind.is_pipe() => "pipe",
                _ => "valve",
            };
            let [from, to] = [link.from, link.to].map(|node| self.0.node_id(node as usize));
            let (id, diameter_mm) = (self.0.link_id(index), tidy(1e3 * link.diameter_m));
            let closed = link.status == LinkStatus::Closed;
            (
                id,
                kind,
                from,
                to,
                link.length_m,
                diameter_mm,
                link.roughness,
                link.minor_loss,
                closed,
            )
        });
        rows.collect()
    }

    fn metrics_json(&self, py: Python) -> Result<String> {
        Ok(py.detach(|| self.0.metrics_json())?)
    }

    fn solve(&self, py: Python, duration: Option<&str>) -> Result<Solution> {
        py.detach(|| {
            let (mut simulation, mut signals) =
                (self.lasting(duration)?.simulate()?, Signals::new());
            let (mut times_s, mut statuses) = (Vec::new(), Vec::new());
            let mut arrays: [Floats; 5] = Default::default();
            let [heads_m, pressures_m, demands_m3s, flows_m3s, velocities_ms] = &mut arrays;
            while simulation.advance()? {
                let period = simulation.period();
                times_s.push(period.time_s);
                for node in period.nodes {
                    heads_m.push(node.head_m);
                    pressures_m.push(node.pressure_m);
                    demands_m3s.push(node.demand_m3s);
                }
                for link in period.links {
                    flows_m3s.push(link.flow_m3s);
                    velocities_ms.push(link.velocity_ms);
                    statuses.push(u8::from(link.status != "closed"));
                }
                signals.check()?;
            }
            let energy = serde_json::json!(simulation.energy()).to_string();
            Ok((times_s, arrays, statuses, energy, messages(&simulation.take_warnings())))
        })
    }

    fn tables(&self, py: Python, duration: Option<&str>) -> Result<Tables> {
        py.detach(|| Ok(Tables(self.lasting(duration)?.schedule()?)))
    }

    fn plot(
        &self,
        py: Python,
        colours: (bool, bool),
        labels: Option<&str>,
        title: Option<String>,
        before: Option<&Self>,
        duration: Option<&str>,
    ) -> Result<(String, Vec<Message>)> {
        let parse_labels = |text: &str| match text {
            "sources" => Ok(Labels::Sources),
            "all" => Ok(Labels::All),
            _ => Err("expected sources or all"),
        };
        let mut options = PlotOptions::default();
        ((options.diameters, options.pressures), options.title) = (colours, title);
        options.labels = labels.map(|text| parsed("labels", text, parse_labels)).transpose()?;
        let model = self.lasting(duration)?;
        let plot = py.detach(|| match before {
            Some(before) => model.plot_changes(&before.0, &options),
            None => model.plot(&options),
        })?;
        Ok((plot.svg, messages(&plot.warnings)))
    }

    /// `contents` are those that it was read from, which are all that its own format needs.
    fn save(&self, py: Python, path: PathBuf, contents: &[u8]) -> Result<Vec<Message>> {
        py.detach(|| {
            if Format::of(&path)? == self.0.format() {
                files::save(&path, |out| out.write_all(contents))?;
                return Ok(Vec::new());
            }
            let losses = self.0.save(&path)?;
            Ok(messages(losses.iter().chain(&self.0.check_converted(&path))))
        })
    }
}

/// The `.inp` file that `hydrogen generate` writes for these flags, and its warnings.
#[pyfunction]
pub fn generate(
    py: Python,
    mut flags: Vec<OsString>,
    like: Option<&Network>,
) -> Result<(Vec<u8>, Vec<Message>)> {
    flags.extend(like.map(|_| "--like=network".into()));
    py.detach(|| {
        let (mut contents, mut warnings) = (Vec::new(), Vec::new());
        let open = |path: &Path| like.map_or_else(|| Model::open(path), |like| Ok(like.0.clone()));
        let generated = hydrogen_cli::generate(flags, open, &mut |it| warnings.push(it.clone()))?;
        // Those of the original were given when it was read.
        warnings.retain(|warning| like.is_none_or(|like| !like.0.warnings().contains(warning)));
        write_inp(generated.network(), &mut |piece| contents.extend_from_slice(piece));
        Ok((contents, messages(&warnings)))
    })
}
