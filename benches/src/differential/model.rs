//! Ordinary models drawn from a seed: a town with its sources, tanks, zones and operation.

use hydrogen_core::network::{FlowUnits, PressureUnits};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::BTreeMap;

/// In the order that EPANET needs, and that numbers links as both programs do.
const SECTIONS: [&str; 15] = [
    "OPTIONS",
    "TIMES",
    "JUNCTIONS",
    "RESERVOIRS",
    "TANKS",
    "PIPES",
    "PUMPS",
    "VALVES",
    "EMITTERS",
    "LEAKAGE",
    "STATUS",
    "PATTERNS",
    "CURVES",
    "CONTROLS",
    "RULES",
];
/// The head that the sources give the town, whose ground is at 0 to 25 m.
const TOWN_HEAD_M: f64 = 70.0;
const WATTS_PER_HORSEPOWER: f64 = 745.7;
const WATER_N_PER_M3: f64 = 9810.0;

/// A link that controls and rules may act on, with the range of its setting in the file's units.
#[derive(Clone)]
struct Operable {
    id: String,
    settings: Option<[f64; 2]>,
}

struct Model {
    random: Xoshiro256PlusPlus,
    units: FlowUnits,
    /// The range of roughness for the friction formula.
    roughness: [f64; 2],
    has_leaks: bool,
    rows: BTreeMap<&'static str, Vec<String>>,
    town: Vec<String>,
    /// Each with its greatest level.
    tanks: Vec<(String, f64)>,
    operables: Vec<Operable>,
    /// The sum of the base demands.
    demand_m3s: f64,
}

/// The text of an input file.
pub fn draw(seed: u64) -> String {
    let mut model = Model {
        random: Xoshiro256PlusPlus::seed_from_u64(seed),
        units: FlowUnits::ALL[seed as usize % FlowUnits::ALL.len()],
        roughness: [0.0; 2],
        has_leaks: false,
        rows: BTreeMap::new(),
        town: Vec::new(),
        tanks: Vec::new(),
        operables: Vec::new(),
        demand_m3s: 0.0,
    };
    model.options();
    let size = 6 + model.below(25);
    model.town = model.district(size, [0.0, 25.0], true);
    (0..model.below(4)).for_each(|_| model.zone());
    (0..1 + usize::from(model.chance(0.3))).for_each(|_| model.source());
    (0..model.below(3)).for_each(|_| model.tank());
    (0..model.below(4)).for_each(|_| model.control());
    (0..model.below(4)).for_each(|_| model.rule());
    let section = |name| Some(format!("[{name}]\n{}\n", model.rows.get(name)?.join("\n")));
    SECTIONS.into_iter().filter_map(section).collect()
}

impl Model {
    fn below(&mut self, count: usize) -> usize {
        self.random.next_u32() as usize % count
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.random.next_u32()) / f64::from(u32::MAX)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn in_town(&mut self) -> String {
        self.one_of(&self.town.clone())
    }

    // These four draw a value from a range in SI units, and give it in the file's.

    fn length(&mut self, low_m: f64, high_m: f64) -> f64 {
        self.between(low_m, high_m) / self.units.length_m()
    }

    fn diameter(&mut self, low_m: f64, high_m: f64) -> f64 {
        self.between(low_m, high_m) / self.units.diameter_m()
    }

    fn flow(&mut self, low_m3s: f64, high_m3s: f64) -> f64 {
        self.between(low_m3s, high_m3s) / self.units.m3s()
    }

    fn pressure(&mut self, low_m: f64, high_m: f64) -> f64 {
        self.between(low_m, high_m) / self.pressure_unit_m()
    }

    fn pressure_unit_m(&self) -> f64 {
        if self.units.is_us_customary() { PressureUnits::Psi.head_m(1.0) } else { 1.0 }
    }

    fn row(&mut self, section: &'static str, row: String) {
        self.rows.entry(section).or_default().push(row);
    }

    /// Adds a row under a new ID, which it returns.
    fn element(&mut self, section: &'static str, rest: String) -> String {
        let id = format!("{}{}", &section[..2], self.rows.get(section).map_or(0, Vec::len));
        self.row(section, format!("{id} {rest}"));
        id
    }

    /// The rows of a curve share the ID of the first.
    fn curve(&mut self, points: &[[f64; 2]]) -> String {
        let id = self.element("CURVES", format!("{} {}", points[0][0], points[0][1]));
        points[1..].iter().for_each(|[x, y]| self.row("CURVES", format!("{id} {x} {y}")));
        id
    }

    fn pattern(&mut self, low: f64, high: f64) -> String {
        let count = self.one_of(&[6, 12, 24]);
        let factors: Vec<_> =
            (0..count).map(|_| format!("{:.3}", self.between(low, high))).collect();
        self.element("PATTERNS", factors.join(" "))
    }

    fn options(&mut self) {
        let formula;
        (formula, self.roughness) =
            self.one_of(&[("H-W", [90.0, 140.0]), ("D-W", [0.05, 1.5]), ("C-M", [0.009, 0.014])]);
        let pattern = self.pattern(0.3, 1.8);
        self.row(
            "OPTIONS",
            format!("UNITS {:?}\nHEADLOSS {formula}\nPATTERN {pattern}", self.units),
        );
        if self.chance(0.15) {
            let (least, required) = (self.pressure(0.0, 10.0), self.pressure(20.0, 45.0));
            self.row(
                "OPTIONS",
                format!("DEMAND MODEL PDA\nMINIMUM PRESSURE {least}\nREQUIRED PRESSURE {required}"),
            );
        }
        self.has_leaks = self.chance(0.25);
        let (step, pattern_step) = (self.one_of(&["1:00", "0:30", "0:20"]), 1 + self.below(2));
        let (start, clock) = (self.one_of(&[0, 0, 3]), self.below(12));
        self.row(
            "TIMES",
            format!("DURATION 24\nHYDRAULIC TIMESTEP {step}\nPATTERN TIMESTEP {pattern_step}"),
        );
        self.row("TIMES", format!("PATTERN START {start}\nSTART CLOCKTIME {clock}"));
    }

    fn junction(&mut self, [low_m, high_m]: [f64; 2], has_demand: bool) -> String {
        let demand = if has_demand { self.flow(1e-4, 3e-3) } else { 0.0 };
        self.demand_m3s += demand * self.units.m3s();
        let elevation = self.length(low_m, high_m);
        let id = self.element("JUNCTIONS", format!("{elevation} {demand}"));
        if has_demand && self.chance(0.03) {
            let coefficient = self.flow(2e-5, 3e-4) * self.pressure_unit_m().sqrt();
            self.row("EMITTERS", format!("{id} {coefficient}"));
        }
        id
    }

    fn pipe(&mut self, from: &str, to: &str, [low_m, high_m]: [f64; 2], status: &str) -> String {
        let (length, diameter) = (self.length(50.0, 700.0), self.diameter(low_m, high_m));
        let roughness = self.between(self.roughness[0], self.roughness[1]);
        let minor_loss = self.one_of(&[0, 0, 0, 3]);
        let id = self.element(
            "PIPES",
            format!("{from} {to} {length} {diameter} {roughness} {minor_loss} {status}"),
        );
        if self.has_leaks && self.chance(0.5) {
            let (area, expansion) =
                (self.one_of(&[0.0, 0.5, 2.0]), self.one_of(&[0.0, 0.005, 0.03]));
            self.row("LEAKAGE", format!("{id} {area} {expansion}"));
        }
        id
    }

    /// Junctions that open pipes connect, with some loops.
    fn district(&mut self, size: usize, ground_m: [f64; 2], has_demands: bool) -> Vec<String> {
        let mut nodes: Vec<String> = Vec::new();
        for index in 0..size {
            let has_demand = has_demands && self.chance(0.8);
            let node = self.junction(ground_m, has_demand);
            if index > 0 {
                let near = &nodes[index.saturating_sub(5)..];
                let [first, second] = [(); 2].map(|()| self.one_of(near));
                self.pipe(&first, &node, [0.15, 0.35], "OPEN");
                if first != second && self.chance(0.5) {
                    let status = self.one_of(&["OPEN", "OPEN", "OPEN", "OPEN", "CV", "CLOSED"]);
                    let id = self.pipe(&node, &second, [0.08, 0.25], status);
                    self.operables
                        .extend((status != "CV").then_some(Operable { id, settings: None }));
                }
            }
            nodes.push(node);
        }
        nodes
    }

    /// A valve between two junctions of its own, since EPANET refuses many that share a node.
    fn valve(&mut self, kind: &str, from: &str, to: &str) -> Operable {
        let [inlet, outlet] = [(); 2].map(|()| self.junction([5.0, 10.0], false));
        self.pipe(from, &inlet, [0.15, 0.25], "OPEN");
        self.pipe(&outlet, to, [0.15, 0.25], "OPEN");
        let (pressure_m, flow_m3s) = (self.pressure_unit_m(), self.units.m3s());
        let settings = match kind {
            "PRV" => Some([25.0 / pressure_m, 60.0 / pressure_m]),
            "PSV" => Some([40.0 / pressure_m, 62.0 / pressure_m]),
            "PBV" => Some([1.0 / pressure_m, 12.0 / pressure_m]),
            "FCV" => Some([1e-3 / flow_m3s, 15e-3 / flow_m3s]),
            "TCV" => Some([1.0, 300.0]),
            "PCV" => Some([10.0, 100.0]),
            _ => None,
        };
        let setting = match settings {
            Some([low, high]) => self.between(low, high).to_string(),
            None => {
                let [flow, loss] = [self.flow(0.005, 0.02), self.length(1.0, 5.0)];
                self.curve(&[[0.0, 0.0], [flow, loss], [3.0 * flow, 6.0 * loss]])
            }
        };
        let has_curve = kind == "PCV" && self.chance(0.5);
        let curve = if has_curve {
            self.curve(&[[0.0, 0.0], [50.0, 20.0], [100.0, 100.0]])
        } else {
            String::new()
        };
        let (diameter, minor_loss) =
            (self.diameter(0.1, 0.2), if kind == "PCV" { 2 } else { self.one_of(&[0, 2]) });
        let id = self.element(
            "VALVES",
            format!("{inlet} {outlet} {diameter} {kind} {setting} {minor_loss} {curve}"),
        );
        Operable { id, settings }
    }

    fn pump(
        &mut self,
        from: &str,
        to: &str,
        flow_m3s: f64,
        lift_m: f64,
        may_have_power: bool,
    ) -> Operable {
        let (flow, head) = (flow_m3s / self.units.m3s(), lift_m / self.units.length_m());
        let shapes: [&[[f64; 2]]; 3] = [
            &[[1.0, 1.0]],
            &[[0.0, 1.4], [1.0, 1.0], [1.7, 0.4]],
            &[[0.0, 1.35], [0.5, 1.25], [1.0, 1.0], [1.5, 0.6], [2.0, 0.1]],
        ];
        // EPANET 2.3.5 misreads kilowatts.
        let mut law = if may_have_power && self.units.is_us_customary() && self.chance(0.3) {
            format!("POWER {}", WATER_N_PER_M3 * flow_m3s * lift_m / WATTS_PER_HORSEPOWER)
        } else {
            let points: Vec<_> =
                self.one_of(&shapes).iter().map(|[x, y]| [x * flow, y * head]).collect();
            format!("HEAD {}", self.curve(&points))
        };
        if self.chance(0.15) {
            law += &format!(" PATTERN {}", self.pattern(0.9, 1.1));
        }
        Operable {
            id: self.element("PUMPS", format!("{from} {to} {law}")),
            settings: Some([0.85, 1.15]),
        }
    }

    /// A district that the town feeds through valves or a booster, or one that is closed off.
    fn zone(&mut self) {
        let (size, is_closed) = (2 + self.below(6), self.chance(0.25));
        let nodes = self.district(size, [0.0, 15.0], !is_closed);
        let (from, to) = (self.in_town(), self.one_of(&nodes));
        if is_closed {
            let id = self.pipe(&from, &to, [0.1, 0.3], "CLOSED");
            self.operables.push(Operable { id, settings: None });
            for _ in 0..self.below(4) {
                let (kind, inner, outer) = (
                    self.one_of(&["PRV", "PRV", "PSV", "FCV"]),
                    self.one_of(&nodes),
                    self.in_town(),
                );
                self.valve(kind, &inner, &outer);
            }
            return;
        }
        let kind =
            self.one_of(&["PRV", "PRV", "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV", "PUMP"]);
        let feed = match kind {
            "PUMP" => self.pump(&from, &to, 2e-3 * size as f64, 20.0, false),
            _ => self.valve(kind, &from, &to),
        };
        // A valve that limits the flow needs another feed beside it.
        if matches!(kind, "PSV" | "FCV") || self.chance(0.6) {
            let (from, to) = (self.in_town(), self.one_of(&nodes));
            match self.below(3) {
                0 => _ = self.valve("PRV", &from, &to),
                choice => _ = self.pipe(&from, &to, [0.07, 0.12], ["OPEN", "CV"][choice - 1]),
            }
            if self.chance(0.2) {
                let status = self.one_of(&["OPEN", "CLOSED"]);
                self.row("STATUS", format!("{} {status}", feed.id));
            }
            self.operables.push(feed);
        }
    }

    fn source(&mut self) {
        let (is_pumped, to) = (self.chance(0.6), self.in_town());
        let lift_m = if is_pumped { self.between(30.0, 60.0) } else { 0.0 };
        let head = self.length(TOWN_HEAD_M - lift_m, TOWN_HEAD_M - lift_m + 8.0);
        let pattern = if self.chance(0.2) { self.pattern(0.95, 1.05) } else { String::new() };
        let reservoir = self.element("RESERVOIRS", format!("{head} {pattern}"));
        if !is_pumped {
            let status = self.one_of(&["OPEN", "OPEN", "CV"]);
            self.pipe(&reservoir, &to, [0.2, 0.4], status);
            return;
        }
        let outlet = self.junction([0.0, 5.0], false);
        self.pipe(&outlet, &to, [0.25, 0.4], "OPEN");
        for index in 0..1 + self.below(3) {
            let flow_m3s = self.between(0.8, 1.5) * self.demand_m3s.max(5e-3);
            let pump = self.pump(&reservoir, &outlet, flow_m3s, lift_m, index == 0);
            let is_operated = index > 0 || self.chance(0.2);
            self.operables.extend(is_operated.then_some(pump));
        }
    }

    fn tank(&mut self) {
        let (floor, depth) =
            (self.length(TOWN_HEAD_M - 8.0, TOWN_HEAD_M + 2.0), self.length(4.0, 8.0));
        let (level, diameter) = (self.between(0.2, 0.9) * depth, self.length(8.0, 25.0));
        let volume = 0.7 * diameter * diameter * depth;
        let has_curve = self.chance(0.2);
        let curve = if has_curve {
            self.curve(&[[0.0, 0.0], [0.5 * depth, 0.3 * volume], [1.1 * depth, volume]])
        } else {
            "*".into()
        };
        let (least, overflows) =
            (self.one_of(&[0.0, 0.1]) * depth, self.one_of(&["NO", "NO", "NO", "YES"]));
        let tank = self.element(
            "TANKS",
            format!("{floor} {level} {least} {depth} {diameter} 0 {curve} {overflows}"),
        );
        let [first, second] = [(); 2].map(|()| self.in_town());
        match self.below(4) {
            0 => {
                self.pipe(&first, &tank, [0.1, 0.25], "CV");
                self.pipe(&tank, &second, [0.1, 0.25], "CV");
            }
            1 => _ = self.pipe(&first, &tank, [0.1, 0.25], "OPEN"),
            _ => _ = self.pipe(&tank, &first, [0.1, 0.25], "OPEN"),
        }
        self.tanks.push((tank, depth));
    }

    /// A link, and either a status or a setting for it.
    fn action(&mut self) -> Option<(String, String, bool)> {
        let link = (!self.operables.is_empty()).then(|| {
            // The later ones are the pumps and valves.
            let index = self.below(self.operables.len()).max(self.below(self.operables.len()));
            self.operables[index].clone()
        })?;
        Some(match link.settings.filter(|_| self.chance(0.5)) {
            Some([low, high]) => (link.id, self.between(low, high).to_string(), true),
            None => (link.id, self.one_of(&["OPEN", "CLOSED"]).into(), false),
        })
    }

    fn time(&mut self) -> String {
        format!("{}:{:02}", self.below(24), self.below(60))
    }

    fn control(&mut self) {
        let Some((link, value, _)) = self.action() else { return };
        let side = self.one_of(&["ABOVE", "BELOW"]);
        let trigger = match self.below(6) {
            0..3 if !self.tanks.is_empty() => {
                let (tank, depth) = self.one_of(&self.tanks.clone());
                let (low, high) =
                    (self.between(0.2, 0.45) * depth, self.between(0.55, 0.95) * depth);
                let opposite = if value == "CLOSED" { "OPEN" } else { "CLOSED" };
                let [filling, stopped] =
                    if value == "CLOSED" { [opposite, &value] } else { [&value, opposite] };
                self.row("CONTROLS", format!("LINK {link} {filling} IF NODE {tank} BELOW {low}"));
                return self
                    .row("CONTROLS", format!("LINK {link} {stopped} IF NODE {tank} ABOVE {high}"));
            }
            // EPANET ignores some controls of valves by pressure, and the reader warns of those.
            3 if !link.starts_with("VA") => {
                format!("IF NODE {} {side} {}", self.in_town(), self.pressure(40.0, 70.0))
            }
            4 => format!("AT CLOCKTIME {}", self.time()),
            _ => format!("AT TIME {}", self.time()),
        };
        self.row("CONTROLS", format!("LINK {link} {value} {trigger}"));
    }

    fn premise(&mut self) -> String {
        let relation = self.one_of(&["<", ">", "<=", ">="]);
        let link = self.one_of(&self.operables.clone());
        match (self.below(9), link.settings) {
            (0..3, _) if !self.tanks.is_empty() => {
                let (tank, depth) = self.one_of(&self.tanks.clone());
                format!("TANK {tank} LEVEL {relation} {}", self.between(0.2, 0.9) * depth)
            }
            (3, _) => format!(
                "JUNCTION {} PRESSURE {relation} {}",
                self.in_town(),
                self.pressure(40.0, 70.0)
            ),
            (4, _) => format!(
                "LINK {} STATUS {} {}",
                link.id,
                self.one_of(&["IS", "NOT"]),
                self.one_of(&["OPEN", "CLOSED", "ACTIVE"])
            ),
            (5, Some([low, high])) => {
                format!("LINK {} SETTING {relation} {}", link.id, self.between(low, high))
            }
            (5, None) => format!("LINK {} FLOW {relation} {}", link.id, self.flow(5e-4, 5e-3)),
            (6, _) => format!(
                "SYSTEM DEMAND {relation} {}",
                self.flow(0.5 * self.demand_m3s, 1.5 * self.demand_m3s)
            ),
            _ => format!(
                "SYSTEM {} {} {}",
                self.one_of(&["TIME", "CLOCKTIME"]),
                self.one_of(&[relation, "="]),
                self.time()
            ),
        }
    }

    fn rule(&mut self) {
        let clause = |word: &str, (link, value, is_setting): (String, String, bool)| {
            format!(
                "\n{word} LINK {link} {} IS {value}",
                if is_setting { "SETTING" } else { "STATUS" }
            )
        };
        let Some(action) = self.action() else { return };
        let mut text =
            format!("RULE {}\nIF {}", self.rows.get("RULES").map_or(0, Vec::len), self.premise());
        for _ in 0..self.below(3) {
            text += &format!("\n{} {}", self.one_of(&["AND", "OR"]), self.premise());
        }
        text += &clause("THEN", action);
        text.extend(
            self.action().filter(|_| self.chance(0.4)).map(|action| clause("ELSE", action)),
        );
        text += &format!("\nPRIORITY {}", self.below(3));
        self.row("RULES", text);
    }
}
