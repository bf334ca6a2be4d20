//! The geometry and colours of a network's map, which `plot` and the HTML report share.

pub mod changes;
mod layout;
pub mod legend;
pub mod plot;
pub mod svg;
#[cfg(test)]
mod tests;

use hydrogen_core::network::Network;

pub type Point = [f64; 2];

/// The longer side of every map.
pub const EXTENT: f64 = 1000.0;
/// A drawing is to scale when this share of the pipes is within this factor of the median scale.
const TO_SCALE_SHARE: f64 = 0.75;
const TO_SCALE_FACTOR: f64 = 1.25;

/// Where everything is drawn: x to the right and y down, both from 0 to at most [`EXTENT`].
pub struct Map {
    pub size: Point,
    pub nodes: Vec<Point>,
    /// By link.
    pub bends: Vec<Vec<Point>>,
    /// The ground that a unit of the map covers, if the drawing agrees with the pipes' lengths.
    pub metres_per_unit: Option<f64>,
    /// How many nodes were placed by [`layout`] and not by the file.
    pub laid_out: usize,
    /// The usual drawn length of a link, from which lines and dots take their size.
    pub spacing: f64,
    /// Whether the file's coordinates are longitudes and latitudes.
    pub is_geographic: bool,
}

impl Map {
    pub fn of(network: &Network) -> Self {
        let has_coordinates = has_coordinates(network);
        let given = Vec::from_iter(positions(network).map(|at| at.filter(|_| has_coordinates)));
        let mut bends = Self::bends_of(network);
        if !has_coordinates {
            bends.fill(Vec::new());
        }
        let latitudes = bounds(given.iter().flatten().copied()).and_then(as_latitudes);
        let laid_out = given.iter().filter(|position| position.is_none()).count();
        let nodes = layout::complete(network, given);

        let mut map = Self {
            size: [0.0; 2],
            nodes,
            bends,
            metres_per_unit: None,
            laid_out,
            spacing: EXTENT,
            is_geographic: false,
        };
        map.fit(1.0, -1.0);
        if let Some([south, north]) = latitudes
            && map.is_in_degrees(network, north - south)
        {
            map.fit(f64::midpoint(south, north).to_radians().cos(), 1.0);
            map.is_geographic = true;
        }
        map.metres_per_unit = map.agreed_scale(network).filter(|_| has_coordinates);
        let lengths = (0..map.bends.len()).map(|link| map.drawn_length(network, link));
        map.spacing = median(lengths.filter(|&length| length > 0.0).collect()).unwrap_or(EXTENT);
        map
    }

    /// By link: the points between its ends, in the file's coordinates.
    pub fn bends_of(network: &Network) -> Vec<Vec<Point>> {
        let mut bends = vec![Vec::new(); network.links().len()];
        network.vertices().iter().for_each(|bend| bends[bend.link as usize].push(bend.position));
        bends
    }

    /// The points of a link, from its first node to its second.
    pub fn path(&self, network: &Network, link: usize) -> impl Iterator<Item = Point> + Clone {
        let [from, to] = network.links()[link].ends().map(|node| self.nodes[node]);
        [from].into_iter().chain(self.bends[link].iter().copied()).chain([to])
    }

    /// The middle of a link's middle segment, and that segment's direction in degrees.
    pub fn middle(&self, network: &Network, link: usize) -> (Point, f64) {
        let mut points = self.path(network, link).skip(self.bends[link].len() / 2);
        let [a, b] = [(); 2].map(|()| points.next().unwrap_or_default());
        let degrees = (b[1] - a[1]).atan2(b[0] - a[0]).to_degrees();
        ([0, 1].map(|axis| f64::midpoint(a[axis], b[axis])), degrees)
    }

    /// What a reader must know about a map that is not simply the file's own, to scale.
    pub fn caveat(&self) -> Option<String> {
        match (self.laid_out, self.metres_per_unit) {
            (0, Some(_)) => None,
            (0, None) => Some("Not to scale".into()),
            (count, _) if count == self.nodes.len() => Some("Schematic layout".into()),
            (count, _) => Some(format!("Nodes without coordinates: {count}")),
        }
    }

    /// Multiplies the axes by factors, and then moves and scales the map to fill the extent.
    fn fit(&mut self, x_factor: f64, y_factor: f64) {
        let stretch = |[x, y]: Point| [x * x_factor, y * y_factor];
        let points = self.nodes.iter().chain(self.bends.iter().flatten());
        let [low, high] = bounds(points.copied().map(stretch)).unwrap_or_default();
        let longer = (high[0] - low[0]).max(high[1] - low[1]).max(f64::MIN_POSITIVE);
        let place = |at: Point| [0, 1].map(|axis| (at[axis] - low[axis]) / longer * EXTENT);
        for at in self.nodes.iter_mut().chain(self.bends.iter_mut().flatten()) {
            *at = place(stretch(*at));
        }
        self.size = place(high);
    }

    fn drawn_length(&self, network: &Network, link: usize) -> f64 {
        let path = self.path(network, link);
        path.clone().zip(path.skip(1)).map(|(a, b)| distance(a, b)).sum()
    }

    /// Each pipe's length over its drawn length.
    fn scales(&self, network: &Network) -> Vec<f64> {
        let pipes = network.links().iter().enumerate().filter(|(_, link)| link.kind.is_pipe());
        let scales = pipes.map(|(index, pipe)| pipe.length_m / self.drawn_length(network, index));
        scales.filter(|scale| scale.is_normal()).collect()
    }

    /// Files do not say reliably what unit their coordinates are in, but the pipes' lengths do.
    fn agreed_scale(&self, network: &Network) -> Option<f64> {
        let scales = self.scales(network);
        let usual = median(scales.clone())?;
        let agreeing = scales.iter().filter(|&s| (s / usual).max(usual / s) < TO_SCALE_FACTOR);
        (agreeing.count() as f64 >= TO_SCALE_SHARE * scales.len() as f64).then_some(usual)
    }

    /// Whether the pipes make the map's height about that of so many degrees of latitude.
    fn is_in_degrees(&self, network: &Network, degrees: f64) -> bool {
        let height_m = median(self.scales(network)).unwrap_or(0.0) * self.size[1];
        (40e3..150e3).contains(&(height_m / degrees))
    }
}

fn positions<'n>(network: &'n Network) -> impl Iterator<Item = Option<Point>> + 'n {
    (0..network.nodes().len()).map(|node| network.position(node))
}

/// Some programs write 0 0 for every node.
pub fn has_coordinates(network: &Network) -> bool {
    bounds(positions(network).flatten()).is_some_and(|[low, high]| low != high)
}

/// The southern and northern edge of a box whose corners could be longitudes and latitudes.
fn as_latitudes(corners: [Point; 2]) -> Option<[f64; 2]> {
    let is_on_earth = corners.iter().all(|[x, y]| x.abs() <= 360.0 && y.abs() < 85.0);
    is_on_earth.then(|| corners.map(|[_, y]| y))
}

/// The lowest and the highest corner of the box around some points.
fn bounds(points: impl Iterator<Item = Point>) -> Option<[Point; 2]> {
    points.map(|at| [at, at]).reduce(|[low, high], [at, _]| {
        [[low[0].min(at[0]), low[1].min(at[1])], [high[0].max(at[0]), high[1].max(at[1])]]
    })
}

fn distance([ax, ay]: Point, [bx, by]: Point) -> f64 {
    ((bx - ax).powi(2) + (by - ay).powi(2)).sqrt()
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Text for an element of XML or HTML. XML has no way to write control characters.
pub fn escape(text: &str) -> String {
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_unwritable, "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
