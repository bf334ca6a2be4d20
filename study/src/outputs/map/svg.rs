//! A map as a figure: the network, its sources, a legend and a scale bar.
//!
//! The SVG is plain, with presentation attributes and no style sheet, so that drawing programs
//! and LaTeX converters read it as browsers do.

use super::legend::{Legend, number, round_below};
use super::{Map, Point, escape};
use hydrogen_core::network::{FlowUnits, LinkKind, LinkStatus, Network, NodeKind};
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

const INK: &str = "#1d2733";
const PLAIN_PIPE: &str = "#3d5a78";
const FAINT: &str = "#a3adb8";
/// The printed width: that of the text on a page.
const WIDTH_MM: f64 = 160.0;
const MARGIN: f64 = 36.0;
const FONT_SIZE: f64 = 21.0;
const LINE_HEIGHT: f64 = 29.0;
/// Enough for the mean character of a sans-serif font.
const CHARACTER_WIDTH: f64 = 0.58 * FONT_SIZE;
/// The room for a legend's sample, left of its label.
const SAMPLE_WIDTH: f64 = 52.0;
const LONGEST_SCALE_BAR: f64 = 240.0;
/// XML readers refuse very long attributes, so a path holds no more links or dots than this.
const ITEMS_PER_PATH: usize = 2000;

/// What stands for a node or link that is not a junction or a pipe.
#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Reservoir,
    Tank,
    Pump,
    Valve,
}

impl Symbol {
    pub const ALL: [Self; 4] = [Self::Reservoir, Self::Tank, Self::Pump, Self::Valve];

    /// The name, the fill, and the outline as SVG path data about 24 units across.
    pub fn design(self) -> [&'static str; 3] {
        match self {
            Self::Reservoir => ["Reservoir", INK, "M-13-9H13L0 13z"],
            Self::Tank => ["Tank", "#fff", "M-9-10H9V10H-9zM-9-3H9"],
            Self::Pump => ["Pump", "#fff", "M-9 0A9 9 0 0 1 9 0A9 9 0 0 1-9 0zM-4-8 9 0-4 8"],
            Self::Valve => ["Valve", "#fff", "M-9-6V6L9-6V6z"],
        }
    }

    /// Every symbol of a map, with its place and its turn in degrees; sources last, to be on top.
    pub fn placed(network: &Network, map: &Map) -> Vec<(Self, Point, f64)> {
        let links = network.links().iter().enumerate().filter(|(_, link)| !link.kind.is_pipe());
        let links = links.map(|(index, link)| {
            let (at, degrees) = map.middle(network, index);
            (if link.kind == LinkKind::Pump { Self::Pump } else { Self::Valve }, at, degrees)
        });
        let nodes = network.nodes().iter().zip(&map.nodes);
        let sources = nodes.filter(|(node, _)| node.is_source()).map(|(node, &at)| {
            (if node.kind == NodeKind::Tank { Self::Tank } else { Self::Reservoir }, at, 0.0)
        });
        links.chain(sources).collect()
    }
}

/// A legend, and the class of each link or node in it; `None` where there is no value.
#[derive(Serialize)]
pub struct Colouring {
    pub legend: Legend,
    pub classes: Vec<Option<usize>>,
}

impl Colouring {
    pub fn new(legend: Legend, values: impl Iterator<Item = Option<f64>>) -> Self {
        Self { classes: values.map(|value| Some(legend.class_of(value?))).collect(), legend }
    }
}

/// A figure. It displays as an SVG document.
pub struct Figure<'a> {
    pub network: &'a Network<'a>,
    pub map: &'a Map,
    pub title: Option<&'a str>,
    pub pipes: Option<Colouring>,
    pub junctions: Option<Colouring>,
    /// Text to write beside nodes.
    pub labels: Vec<(usize, String)>,
}

/// What a line of the legend shows beside its text.
enum Sample<'a> {
    Heading,
    Line { colour: &'a str, width: f64, is_dashed: bool },
    Dot(&'a str),
    Symbol(Symbol),
    Nothing,
}

impl Display for Figure<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let symbols = Symbol::placed(self.network, self.map);
        let caveat = self.map.caveat();
        let legend = self.legend(&symbols, caveat.as_deref());
        let bar = self.map.metres_per_unit.map(|m| scale_bar(m, self.network.options().flow_units));

        let text_width = |text: &str| text.chars().count() as f64 * CHARACTER_WIDTH;
        let widths = legend.iter().map(|(sample, text)| match sample {
            Sample::Heading | Sample::Nothing => text_width(text),
            _ => SAMPLE_WIDTH + text_width(text),
        });
        let legend_width = widths.fold(bar.as_ref().map_or(0.0, |bar| bar.0), f64::max);
        let legend_x = self.map.size[0] + 1.5 * MARGIN;
        let body_height = self.map.size[1].max((legend.len() as f64 + 2.5) * LINE_HEIGHT);
        // The map, whose corner is the origin, is centred beside a legend that is taller.
        let body_y = ((self.map.size[1] - body_height) / 2.0).round();
        let headroom = MARGIN + if self.title.is_some() { 2.0 * LINE_HEIGHT } else { 0.0 };
        let top = headroom - body_y;
        let title_width = self.title.map_or(0.0, |title| 1.35 * text_width(title));
        let width = (title_width.max(legend_x + legend_width) + 2.0 * MARGIN).ceil();
        let height = (headroom + body_height + MARGIN).ceil();

        let millimetres = WIDTH_MM / width.max(height);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{:.1}mm" height="{:.1}mm" viewBox="{} {} {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" fill="{INK}" stroke-linecap="round" stroke-linejoin="round">"#,
            width * millimetres,
            height * millimetres,
            -MARGIN,
            -top,
        )?;
        writeln!(f, r##"<path d="M-{MARGIN}-{top}h{width}v{height}h-{width}z" fill="#fff"/>"##)?;
        if let Some(title) = self.title.map(escape) {
            let (y, size) = (body_y - 1.5 * LINE_HEIGHT, 1.25 * FONT_SIZE);
            writeln!(f, r#"<text y="{y}" font-size="{size}" font-weight="bold">{title}</text>"#)?;
        }
        self.draw_links(f)?;
        self.draw_junctions(f)?;
        self.draw_symbols(f, &symbols)?;
        self.draw_labels(f)?;
        writeln!(f, r#"<g id="legend" transform="translate({legend_x:.0} {body_y})">"#)?;
        for (line, (sample, text)) in legend.iter().enumerate() {
            draw_legend_line(f, (line as f64 + 0.3) * LINE_HEIGHT, sample, text)?;
        }
        if let Some((length, label)) = bar {
            let (y, half) = (body_height.round(), length / 2.0);
            writeln!(
                f,
                r#"<path id="scale" d="M0 {y}m0-9v9h{length:.1}v-9m-{half:.1} 4v5" fill="none" stroke="{INK}" stroke-width="2"/><text x="{half:.1}" y="{}" text-anchor="middle">{label}</text>"#,
                y - 16.0,
            )?;
        }
        writeln!(f, "</g>\n</svg>")
    }
}

impl Figure<'_> {
    /// The width of the thinnest line.
    fn line_width(&self) -> f64 {
        (self.map.spacing / 7.5).clamp(0.3, 2.4)
    }

    fn is_closed(&self, link: usize) -> bool {
        let link = &self.network.links()[link];
        link.kind.is_pipe() && link.status == LinkStatus::Closed
    }

    fn link_stroke(&self, class: Option<usize>) -> (&str, f64) {
        match (&self.pipes, class) {
            (Some(Colouring { legend, .. }), Some(class)) => {
                (&legend.classes[class].colour, legend.classes[class].weight)
            }
            (None, _) if self.junctions.is_none() => (PLAIN_PIPE, 1.25),
            _ => (FAINT, 1.0),
        }
    }

    fn draw_links(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let style = |&link: &usize| {
            (self.pipes.as_ref().and_then(|pipes| pipes.classes[link]), self.is_closed(link))
        };
        let mut links = Vec::from_iter(0..self.network.links().len());
        links.sort_by_key(style);
        writeln!(f, r#"<g id="links" fill="none">"#)?;
        for alike in links.chunk_by(|a, b| style(a) == style(b)) {
            let (class, is_dashed) = style(&alike[0]);
            let (colour, weight) = self.link_stroke(class);
            let stroke = stroke(colour, weight * self.line_width(), is_dashed);
            for batch in alike.chunks(ITEMS_PER_PATH) {
                write!(f, r#"<path {stroke} d=""#)?;
                for &link in batch {
                    for (index, at) in self.map.path(self.network, link).enumerate() {
                        write!(f, "{}{}", if index == 0 { 'M' } else { ' ' }, self.point(at))?;
                    }
                }
                writeln!(f, r#""/>"#)?;
            }
        }
        writeln!(f, "</g>")
    }

    /// Dots are the round caps of very short lines, which keeps the file small.
    fn draw_junctions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let nodes = self.network.nodes();
        let mut junctions = Vec::from_iter((0..nodes.len()).filter(|&n| !nodes[n].is_source()));
        let mut dots = |nodes: &[usize], colour: &str, diameter: f64| {
            nodes.chunks(ITEMS_PER_PATH).try_for_each(|batch| {
                write!(f, r#"<path class="junctions" {} d=""#, stroke(colour, diameter, false))?;
                for &node in batch {
                    write!(f, "M{}h.01", self.point(self.map.nodes[node]))?;
                }
                writeln!(f, r#""/>"#)
            })
        };
        let Some(Colouring { legend, classes }) = &self.junctions else {
            let would_hide_pipes = self.map.spacing < if self.pipes.is_some() { 30.0 } else { 8.0 };
            let diameter = 3.2 * self.line_width();
            return if would_hide_pipes { Ok(()) } else { dots(&junctions, INK, diameter) };
        };
        let share_of_link = if self.pipes.is_some() { 0.42 } else { 0.6 };
        let diameter = (share_of_link * self.map.spacing).clamp(2.5, 16.0);
        if diameter > 5.0 {
            dots(&junctions, INK, 1.12 * diameter)?;
        }
        // The lowest pressures go on top.
        junctions.sort_by_key(|&node| std::cmp::Reverse(classes[node]));
        junctions.chunk_by(|&a, &b| classes[a] == classes[b]).try_for_each(|alike| {
            dots(alike, classes[alike[0]].map_or(FAINT, |c| &legend.classes[c].colour), diameter)
        })
    }

    fn draw_symbols(&self, f: &mut Formatter<'_>, symbols: &[(Symbol, Point, f64)]) -> fmt::Result {
        writeln!(f, r#"<g id="symbols">"#)?;
        let count = |symbol| symbols.iter().filter(|placed| placed.0 == symbol).count() as f64;
        // Hundreds of valves at full size would bury the pipes.
        let scales = Symbol::ALL.map(|symbol| (30.0 / count(symbol)).sqrt().clamp(0.3, 1.0));
        for &(symbol, at, degrees) in symbols {
            let turn = format!(" rotate({degrees:.0}) scale({:.2})", scales[symbol as usize]);
            draw_symbol(f, symbol, &format!("translate({}){turn}", self.point(at)))?;
        }
        writeln!(f, "</g>")
    }

    fn draw_labels(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let size = (self.map.spacing / 3.0).clamp(2.0, FONT_SIZE);
        for (node, text) in &self.labels {
            let (size, gap) = match self.network.nodes()[*node].is_source() {
                true => (FONT_SIZE, 14.0),
                false => (size, 0.4 * size),
            };
            let [x, y] = self.map.nodes[*node];
            // Labels point inwards, where there is room for them.
            let (x, anchor) =
                if x < 0.9 * self.map.size[0] { (x + gap, "start") } else { (x - gap, "end") };
            writeln!(
                f,
                r##"<text x="{x:.1}" y="{:.1}" font-size="{size:.1}" text-anchor="{anchor}" stroke="#fff" stroke-width="{:.1}" paint-order="stroke">{}</text>"##,
                y - gap,
                0.25 * size,
                escape(text),
            )?;
        }
        Ok(())
    }

    /// Coordinates with as many decimals as the map's detail needs.
    fn point(&self, [x, y]: Point) -> String {
        let decimals = if self.map.spacing < 5.0 { 2 } else { 1 };
        format!("{x:.decimals$} {y:.decimals$}")
    }

    fn legend<'s>(
        &'s self,
        symbols: &[(Symbol, Point, f64)],
        caveat: Option<&'s str>,
    ) -> Vec<(Sample<'s>, &'s str)> {
        let line = |class, is_dashed| {
            let (colour, weight) = self.link_stroke(class);
            Sample::Line { colour, width: weight * self.line_width().max(1.6), is_dashed }
        };
        let mut lines = Vec::new();
        if let Some(Colouring { legend, classes }) = &self.pipes {
            lines.push((Sample::Heading, &*legend.title));
            let classes =
                legend.classes.iter().enumerate().filter(|it| classes.contains(&Some(it.0)));
            lines.extend(classes.map(|(index, class)| (line(Some(index), false), &*class.label)));
            lines.push((Sample::Nothing, ""));
        }
        if let Some(Colouring { legend, classes }) = &self.junctions {
            lines.push((Sample::Heading, &*legend.title));
            lines.extend(legend.classes.iter().map(|c| (Sample::Dot(&c.colour), &*c.label)));
            let mut nodes = self.network.nodes().iter().zip(classes);
            if nodes.any(|(node, class)| !node.is_source() && class.is_none()) {
                lines.push((Sample::Dot(FAINT), "cut off"));
            }
            lines.push((Sample::Nothing, ""));
        }
        let used = Symbol::ALL.into_iter().filter(|&s| symbols.iter().any(|placed| placed.0 == s));
        lines.extend(used.map(|symbol| (Sample::Symbol(symbol), symbol.design()[0])));
        if self.pipes.is_none() {
            lines.push((line(None, false), "Pipe"));
        }
        if (0..self.network.links().len()).any(|link| self.is_closed(link)) {
            lines.push((line(None, true), "Closed pipe"));
        }
        if let Some(caveat) = caveat {
            lines.extend([(Sample::Nothing, ""), (Sample::Nothing, caveat)]);
        }
        lines
    }
}

fn stroke(colour: &str, width: f64, is_dashed: bool) -> String {
    let dashes = format!(r#" stroke-dasharray="{:.1} {:.1}""#, 1.5 * width, 2.5 * width);
    let dashes = if is_dashed { &dashes } else { "" };
    format!(r#"stroke="{colour}" stroke-width="{width:.2}"{dashes}"#)
}

fn draw_symbol(f: &mut Formatter<'_>, symbol: Symbol, transform: &str) -> fmt::Result {
    let [name, fill, outline] = symbol.design();
    writeln!(
        f,
        r#"<path class="{}" transform="{transform}" d="{outline}" fill="{fill}" stroke="{INK}" stroke-width="2.4"/>"#,
        name.to_lowercase(),
    )
}

fn draw_legend_line(f: &mut Formatter<'_>, y: f64, sample: &Sample, text: &str) -> fmt::Result {
    let attributes = match *sample {
        Sample::Heading => r#"font-weight="bold""#.into(),
        Sample::Nothing => r#"font-style="italic""#.into(),
        _ => format!(r#"x="{SAMPLE_WIDTH}""#),
    };
    match *sample {
        Sample::Heading | Sample::Nothing => {}
        Sample::Line { colour, width, is_dashed } => {
            write!(f, r#"<path d="M3 {y:.1}h32" {}/>"#, stroke(colour, width, is_dashed))?;
        }
        Sample::Dot(colour) => {
            write!(f, r#"<circle cx="19" cy="{y:.1}" r="8" fill="{colour}" stroke="{INK}"/>"#)?;
        }
        Sample::Symbol(symbol) => draw_symbol(f, symbol, &format!("translate(19 {y:.1})"))?,
    }
    if text.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<text {attributes} y="{:.1}">{}</text>"#, y + 0.35 * FONT_SIZE, escape(text))
}

/// The drawn length of a round distance in the file's units, and its label.
fn scale_bar(metres_per_unit: f64, units: FlowUnits) -> (f64, String) {
    let most_m = LONGEST_SCALE_BAR * metres_per_unit;
    let (unit_m, name) = match units.is_us_customary() {
        true if most_m >= 1609.344 => (1609.344, "mi"),
        true => (units.length_m(), "ft"),
        false if most_m >= 1000.0 => (1000.0, "km"),
        false => (1.0, "m"),
    };
    let count = round_below(most_m / unit_m);
    (count * unit_m / metres_per_unit, format!("{} {name}", number(count)))
}
