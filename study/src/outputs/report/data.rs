//! What the page's scripts read. It is private to them, and in the units of the network's file.

use super::Report;
use super::drawing::Drawing;
use crate::outputs::map::legend::{self, Legend};
use crate::outputs::map::{Map, Point};
use crate::text::{Fact, Table};
use crate::units::{Shown, Units};
use crate::{Study, Summary};
use hydrogen_core::network::{LinkKind, LinkStatus, NodeKind};
use hydrogen_core::sizing::{Element, Role};
use serde::Serialize;
use serde_json::{Value, json};
use std::borrow::Cow;

/// The bands of pressure margin, narrow near the limit, in multiples of about a metre of head.
const MARGIN_BANDS: [f64; 6] = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0];

#[derive(Serialize)]
pub struct Page<'a> {
    drawing: Drawing<'a>,
    facts: &'a [Fact],
    units: Value,
    nodes: Vec<Node<'a>>,
    links: Vec<Link<'a>>,
    /// The catalogue, by row.
    sizes: Vec<Value>,
    designs: Vec<Design>,
    diameters: Legend,
    margins: Legend,
    front: &'a [[f64; 2]],
    history: &'a [[f64; 2]],
}

#[derive(Serialize)]
struct Node<'a> {
    id: Cow<'a, str>,
    kind: &'static str,
    at: Point,
    elevation: f64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Link<'a> {
    id: Cow<'a, str>,
    kind: &'static str,
    ends: [usize; 2],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bends: Vec<Point>,
    length: f64,
    is_sized: bool,
    /// Its own, which counts if it is not sized.
    diameter: String,
    /// Of an open pipe that is not sized.
    class: Option<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Design {
    cost: f64,
    feasible: bool,
    resilience: Option<f64>,
    /// By link: its row of the catalogue.
    sizes: Vec<Option<usize>>,
    velocities: Vec<f64>,
    /// By node.
    pressures: Vec<Option<f64>>,
    margins: Vec<Option<f64>>,
    margin_classes: Vec<Option<usize>>,
    limits: Table,
    /// For each row of `limits`, its element and whether it is missed.
    tightest: Vec<(Value, bool)>,
    bill: Table,
    /// For each row of `bill`, its row of the catalogue and its cost.
    costs: Vec<(Option<usize>, f64)>,
    /// The length of all sized pipes.
    length: f64,
}

/// Three decimals are more than the page shows, and keep it small.
fn short(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

fn shown(unit: Shown, si: f64) -> f64 {
    short(si / unit.size)
}

impl<'a> Page<'a> {
    pub fn of(report: &'a Report) -> Self {
        let (model, problem) = (report.study.model(), report.study.problem());
        let (map, units) = (Map::of(model.network()), Units::of(model.network().options()));
        let diameters = diameter_legend(report, units.diameter);
        let step = legend::round_below(1.5 / units.pressure.size);
        let title = units.pressure.title("Pressure margin");
        let margins = Legend::bands(title, &MARGIN_BANDS.map(|band| band * step));

        let catalogue = problem.catalogue();
        let mut sizes = Vec::from_iter(catalogue.sizes());
        sizes.sort_by_key(|&(size, _)| catalogue.row(size));
        let sizes = sizes.into_iter().map(|(size, pipe)| {
            let diameter = pipe.diameter_m / units.diameter.size;
            json!({
                "name": report.study.size_name(size),
                "diameter": legend::number(diameter),
                "price": pipe.cost_per_m * units.length.size,
                "class": diameters.class_of(diameter),
            })
        });
        let design = |summary| Design::of(report.study, summary, units, &margins);
        Self {
            drawing: Drawing::of(model, "pipe sizing"),
            facts: report.facts,
            units: json!({
                "length": units.length.name,
                "diameter": units.diameter.name,
                "pressure": units.pressure.name,
                "velocity": units.velocity.name,
            }),
            nodes: nodes(report.study, &map, units),
            links: links(report.study, &map, units, &diameters),
            sizes: sizes.collect(),
            designs: report.designs.iter().map(design).collect(),
            diameters,
            margins,
            front: &report.front,
            history: report.history,
        }
    }
}

/// The diameter of an open pipe that keeps its own.
fn fixed_diameter_m(study: &Study, link: usize) -> Option<f64> {
    let pipe = study.model.network().links()[link];
    let is_open_pipe = pipe.kind.is_pipe() && pipe.status != LinkStatus::Closed;
    (is_open_pipe && study.problem().role(link) == Role::Fixed).then_some(pipe.diameter_m)
}

/// One legend for all designs, so that a size keeps its colour along a front.
fn diameter_legend(Report { study, designs, .. }: &Report, unit: Shown) -> Legend {
    let lines = designs.iter().flat_map(|summary| &summary.bill);
    let sized =
        lines.filter_map(|line| Some(study.problem().catalogue().get(line.size)?.diameter_m));
    let links = 0..study.model.network().links().len();
    let diameters_m = sized.chain(links.filter_map(|link| fixed_diameter_m(study, link)));
    Legend::of_diameters(diameters_m.map(|diameter_m| diameter_m / unit.size), unit.name)
}

fn nodes<'a>(study: &'a Study, map: &Map, units: Units) -> Vec<Node<'a>> {
    let nodes = study.model.network().nodes().iter().enumerate().map(|(index, node)| Node {
        id: study.model.node_id(index),
        kind: match node.kind {
            NodeKind::Junction => "Junction",
            NodeKind::Reservoir => "Reservoir",
            NodeKind::Tank => "Tank",
        },
        at: map.nodes[index].map(short),
        elevation: shown(units.length, node.elevation_m),
    });
    nodes.collect()
}

fn links<'a>(study: &'a Study, map: &Map, units: Units, diameters: &Legend) -> Vec<Link<'a>> {
    let links = study.model.network().links().iter().enumerate().map(|(index, link)| Link {
        id: study.model.link_id(index),
        kind: match link.kind {
            LinkKind::Pump => "Pump",
            kind if kind.is_pipe() => "Pipe",
            _ => "Valve",
        },
        ends: link.ends(),
        bends: map.bends[index].iter().map(|at| at.map(short)).collect(),
        length: shown(units.length, link.length_m),
        is_sized: study.problem().role(index) != Role::Fixed,
        diameter: legend::number(link.diameter_m / units.diameter.size),
        class: fixed_diameter_m(study, index).map(|m| diameters.class_of(m / units.diameter.size)),
    });
    links.collect()
}

impl Design {
    fn of(study: &Study, summary: &Summary, units: Units, margins: &Legend) -> Self {
        let row = |size| study.problem().catalogue().row(size);
        let heads = |heads_m: &[Option<f64>]| {
            heads_m.iter().map(|&head_m| Some(shown(units.pressure, head_m?))).collect()
        };
        // A tank's margin is one of level, and not of pressure.
        let nodes = study.model.network().nodes().iter().zip(&summary.margins_m);
        let margins_m = Vec::from_iter(nodes.map(|(node, m)| m.filter(|_| !node.is_source())));
        let class =
            |&margin_m: &Option<f64>| Some(margins.class_of(margin_m? / units.pressure.size));
        let tightest = summary.listed().map(|reading| {
            let element = match reading.limit.element() {
                Element::Node(node) => json!({ "node": node }),
                Element::Link(link) => json!({ "link": link }),
                Element::Network => Value::Null,
            };
            (element, reading.is_violated())
        });
        Self {
            cost: summary.cost,
            feasible: summary.feasible,
            resilience: summary.resilience,
            sizes: summary.design.iter().copied().map(row).collect(),
            velocities: summary.velocities_ms.iter().map(|&ms| shown(units.velocity, ms)).collect(),
            pressures: heads(&summary.pressures_m),
            margins: heads(&margins_m),
            margin_classes: margins_m.iter().map(class).collect(),
            limits: study.limits_table(summary),
            tightest: tightest.collect(),
            bill: study.bill_table(summary),
            costs: summary.bill.iter().map(|line| (row(line.size), line.cost)).collect(),
            length: shown(units.length, summary.bill.iter().map(|line| line.length_m).sum()),
        }
    }
}
