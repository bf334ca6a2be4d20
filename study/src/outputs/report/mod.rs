//! The HTML report: one page that holds its own data, style and scripts, and so works offline.
//!
//! `page.html` is the frame, and `frame.js` fills what every page has. `main.js` and the scripts
//! before it show the design that [`data`] describes, and `map_page.js` a [`MapPage`].

mod data;
mod drawing;
mod map_page;
mod views;

pub(crate) use map_page::MapPage;

use crate::text::Fact;
use crate::{Study, Summary};
use hydrogen_core::network::Network;

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
/// The scripts of every page.
const SCRIPTS: [&str; 4] = [
    include_str!("dom.js"),
    include_str!("map.js"),
    include_str!("sheet.js"),
    include_str!("frame.js"),
];
const DESIGN_SCRIPTS: [&str; 6] = [
    include_str!("chart.js"),
    include_str!("view.js"),
    include_str!("profile.js"),
    include_str!("courses.js"),
    include_str!("tables.js"),
    include_str!("main.js"),
];
/// Nodes and links over all the designs of a page, which then takes about 5 MB.
const ELEMENT_BUDGET: usize = 400_000;
const MOST_DESIGNS: usize = 200;

pub struct Report<'a> {
    pub study: &'a Study,
    /// The design to show, or at most [`most_designs`] of a front, by rising cost.
    pub designs: &'a [Summary],
    /// The cost and resilience of every point of a front.
    pub front: Vec<[f64; 2]>,
    /// The seconds and cost of each design that was the cheapest so far.
    pub history: &'a [[f64; 2]],
    /// How the run went.
    pub facts: &'a [Fact],
}

/// How many designs of this network a page holds.
pub fn most_designs(network: &Network) -> usize {
    let elements = network.nodes().len() + network.links().len();
    (ELEMENT_BUDGET / elements.max(1)).clamp(2, MOST_DESIGNS)
}

impl Report<'_> {
    pub fn html(&self) -> String {
        page(&data::Page::of(self), &DESIGN_SCRIPTS)
    }
}

fn page(data: &impl serde::Serialize, own_scripts: &[&str]) -> String {
    let data = serde_json::to_string(data).expect("the keys are strings");
    let scripts = [&SCRIPTS, own_scripts].concat().join("\n");
    let page = PAGE.replace("@STYLE@", STYLE).replace("@SCRIPT@", &scripts);
    // The data goes in last, so that nothing in it is taken for a placeholder. Without a `<`, no ID
    // can end the script element that holds it.
    page.replace("@DATA@", &data.replace('<', "\\u003c"))
}
