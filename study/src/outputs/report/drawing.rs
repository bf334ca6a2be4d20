//! The network as every page draws it.

use crate::model::Model;
use crate::outputs::map::svg::Symbol;
use crate::outputs::map::{Map, Point};
use crate::units::Units;
use serde::Serialize;
use serde_json::{Value, json};
use std::borrow::Cow;

#[derive(Serialize)]
pub struct Drawing<'a> {
    name: Cow<'a, str>,
    /// What the page is about.
    subject: &'a str,
    version: &'static str,
    map: Value,
    symbols: Vec<Value>,
    nodes: Vec<Node<'a>>,
    links: Vec<Link<'a>>,
}

/// The ID, kind and place.
type Node<'a> = (Cow<'a, str>, &'static str, Point);
/// The ID, kind, ends and bends.
type Link<'a> = (Cow<'a, str>, &'static str, [usize; 2], Vec<Point>);

/// Rounding to what the page shows keeps it small.
pub fn rounded(value: f64, decimals: usize) -> f64 {
    let scale = 10_f64.powi(decimals as i32);
    (value * scale).round() / scale + 0.0
}

fn short(at: Point) -> Point {
    at.map(|coordinate| rounded(coordinate, 3))
}

impl<'a> Drawing<'a> {
    pub fn of(model: &'a Model, subject: &'a str) -> Self {
        let network = model.network();
        let (map, length) = (Map::of(network), Units::of(network.options()).length);
        let node = |(node, &at)| (model.node_id(node), model.node_kind(node), short(at));
        let links =
            network.links().iter().zip(&map.bends).enumerate().map(|(index, (link, bends))| {
                let bends = bends.iter().copied().map(short).collect();
                (model.link_id(index), model.link_kind(index), link.ends(), bends)
            });
        Self {
            name: model.path().file_name().unwrap_or_default().to_string_lossy(),
            subject,
            version: env!("CARGO_PKG_VERSION"),
            map: json!({
                "size": map.size,
                "spacing": map.spacing,
                "lengthUnit": length.name,
                "lengthPerUnit": map.metres_per_unit.map(|metres| metres / length.size),
                "caveat": map.caveat(),
            }),
            symbols: symbols(model, &map),
            nodes: map.nodes.iter().enumerate().map(node).collect(),
            links: links.collect(),
        }
    }
}

fn symbols(model: &Model, map: &Map) -> Vec<Value> {
    let placed = Symbol::placed(model.network(), map);
    // Sources last, to be on top.
    let used = Symbol::ALL.into_iter().rev().filter_map(|symbol| {
        let own = placed.iter().filter(|placed| placed.0 == symbol);
        let places = Vec::from_iter(own.map(|&(_, at, degrees)| (short(at), degrees.round())));
        let [name, fill, outline] = symbol.design();
        (!places.is_empty())
            .then(|| json!({ "name": name, "fill": fill, "outline": outline, "places": places }))
    });
    used.collect()
}
