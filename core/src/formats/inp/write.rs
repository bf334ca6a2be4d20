//! Writing a whole network.

use super::options::{LEAST_PRESSURE_RANGE, RELATIVE_VISCOSITY_FROM};
use super::rows::{Lines, skip_blanks};
use super::writer::{Writer, pipe_status};
use crate::formats::keywords::{HEAD_LOSS, PRESSURE_UNITS, VALVE};
use crate::formats::number::Unit;
use crate::network::{Link, LinkKind, LinkStatus, Network, NodeKind, Options, Reference, WhenFull};

/// Writes a network as an `.inp` file in its own units, with every digit.
pub fn write_inp(network: &Network, out: &mut dyn FnMut(&[u8])) {
    let mut writer = Writer::new(network, out);
    writer.model();
    writer.out.put("\n[END]\n");
}

/// Writes the sections that GraphML carries as text.
pub(in crate::formats) fn write_surroundings(network: &Network, out: &mut dyn FnMut(&[u8])) {
    Writer::new(network, out).surroundings();
}

impl Writer<'_, '_> {
    /// Everything but `[END]`.
    pub(super) fn model(&mut self) {
        self.out.put("[TITLE]\n");
        for line in Lines(self.network.title()) {
            // It would open a section.
            let guard = if skip_blanks(line).starts_with(b"[") { "- " } else { "" };
            self.out.put(guard).put(line).put("\n");
        }
        self.junctions();
        self.sources();
        self.links();
        self.outflows();
        self.statuses();
        self.surroundings();
        self.coordinates();
    }

    /// The sections that do not define nodes and links.
    fn surroundings(&mut self) {
        self.series();
        self.controls();
        self.rules();
        self.energy();
        self.times();
        self.options();
        self.vertices();
    }

    fn junctions(&mut self) {
        let (network, scales) = (self.network, self.scales);
        let junctions = network.nodes().iter().enumerate().filter(|(_, node)| !node.is_source());
        self.section("[JUNCTIONS] ;ID Elevation Demand Pattern");
        for (index, node) in junctions {
            self.id(network.node_id(index)).number(node.elevation_m, scales.length);
            let mut demands = network.demands_at(index);
            match (demands.next(), demands.next()) {
                (Some(only), None) => self.number(only.base_m3s, scales.flow).pattern(only.pattern),
                _ => self.word("0"),
            }
            .end();
        }
    }

    fn sources(&mut self) {
        let (network, scales) = (self.network, self.scales);
        self.section("[RESERVOIRS] ;ID Head Pattern");
        for (index, node) in network.nodes().iter().enumerate() {
            if node.kind == NodeKind::Reservoir {
                self.id(network.node_id(index)).number(node.elevation_m, scales.length);
                self.pattern(node.head_pattern).end();
            }
        }
        self.section(
            "[TANKS] ;ID Elevation InitLevel MinLevel MaxLevel Diameter MinVolume Curve Overflow",
        );
        for (node, tank) in network.tanks() {
            self.id(network.node_id(node)).number(network.nodes()[node].elevation_m, scales.length);
            // A diameter of 0 would make it a reservoir, even with a volume curve.
            let diameter_m = if tank.diameter_m > 0.0 { tank.diameter_m } else { 1.0 };
            for length_m in [tank.initial_level_m, tank.min_level_m, tank.max_level_m, diameter_m] {
                self.number(length_m, scales.length);
            }
            self.number(tank.min_volume_m3, scales.volume).curve(tank.volume_curve);
            if tank.when_full == WhenFull::Spills {
                if tank.volume_curve == Reference::NONE {
                    self.word("*");
                }
                self.word("YES");
            }
            self.end();
        }
    }

    fn links(&mut self) {
        let scales = self.scales;
        self.section("[PIPES] ;ID Node1 Node2 Length Diameter Roughness MinorLoss Status");
        self.each_link(LinkKind::is_pipe, |writer, pipe| {
            writer.number(pipe.length_m, scales.length).number(pipe.diameter_m, scales.diameter);
            writer.number(pipe.roughness, scales.roughness).number(pipe.minor_loss, Unit::ONE);
            writer.word(pipe_status(pipe));
        });
        self.section("[PUMPS] ;ID Node1 Node2 Parameters");
        self.each_link(
            |kind| kind == LinkKind::Pump,
            |writer, pump| {
                match pump.curve.get() {
                    Some(_) => writer.word("HEAD").curve(pump.curve),
                    None => writer.word("POWER").number(pump.power_w, scales.power),
                };
                if pump.setting != 1.0 {
                    writer.word("SPEED").number(pump.setting, Unit::ONE);
                }
                if pump.speed_pattern != Reference::NONE {
                    writer.word("PATTERN").pattern(pump.speed_pattern);
                }
            },
        );
        self.section("[VALVES] ;ID Node1 Node2 Diameter Type Setting MinorLoss");
        self.each_link(LinkKind::is_valve, |writer, valve| {
            writer.number(valve.diameter_m, scales.diameter).word(VALVE.name(valve.kind));
            match valve.kind {
                LinkKind::Gpv => writer.curve(valve.curve),
                kind => writer.number(valve.setting, scales.setting(kind)),
            };
            writer.number(valve.minor_loss, Unit::ONE);
            if valve.kind == LinkKind::Pcv {
                writer.curve(valve.curve);
            }
        });
    }

    fn outflows(&mut self) {
        let (network, scales) = (self.network, self.scales);
        self.section("[DEMANDS] ;Junction Demand Pattern");
        for node in (0..network.nodes().len()).filter(|&node| network.demands_at(node).count() > 1)
        {
            for demand in network.demands_at(node) {
                self.id(network.node_id(node)).number(demand.base_m3s, scales.flow);
                self.pattern(demand.pattern).end();
            }
        }
        self.section("[EMITTERS] ;Junction Coefficient");
        for (index, node) in network.nodes().iter().enumerate() {
            if node.emitter_m3s > 0.0 {
                self.id(network.node_id(index)).number(node.emitter_m3s, scales.emitter).end();
            }
        }
        self.section("[LEAKAGE] ;Pipe Area Expansion");
        for (link, leak) in network.leaks() {
            self.id(network.link_id(link)).number(leak.area_m2_per_m, scales.leak);
            self.number(leak.expansion_m_per_m, scales.leak).end();
        }
    }

    fn each_link(&mut self, is_wanted: fn(LinkKind) -> bool, finish: impl Fn(&mut Self, &Link)) {
        let network = self.network;
        for (index, link) in
            network.links().iter().enumerate().filter(|(_, link)| is_wanted(link.kind))
        {
            let [from, to] = link.ends().map(|node| network.node_id(node));
            finish(self.id(network.link_id(index)).id(from).id(to), link);
            self.end();
        }
    }

    fn statuses(&mut self) {
        let network = self.network;
        self.section("[STATUS] ;ID Status");
        for (index, link) in network.links().iter().enumerate() {
            let word = match link.status {
                LinkStatus::Closed if !link.kind.is_pipe() => "Closed",
                LinkStatus::Open if link.kind.is_valve() => "Open",
                _ => continue,
            };
            self.id(network.link_id(index)).word(word).end();
        }
    }

    fn series(&mut self) {
        let network = self.network;
        self.section("[PATTERNS] ;ID Factors");
        for pattern in 0..network.pattern_count() {
            for factors in network.pattern(pattern).chunks(6) {
                self.id(network.pattern_id(pattern));
                factors.iter().fold(&mut *self, |row, &factor| row.number(factor, Unit::ONE)).end();
            }
        }
        self.section("[CURVES] ;ID X Y");
        for curve in 0..network.curve_count() {
            let [across, up] = self.scales.curve(network.curve_use(curve));
            for &[x, y] in network.curve(curve) {
                self.id(network.curve_id(curve)).number(x, across).number(y, up).end();
            }
        }
    }

    fn times(&mut self) {
        let times = &self.network.options().times;
        self.section("[TIMES]");
        self.cell_width = 20;
        for (name, time_s) in [
            ("Duration", times.duration_s),
            ("Hydraulic Timestep", times.hydraulic_step_s),
            ("Pattern Timestep", times.pattern_step_s),
            ("Pattern Start", times.pattern_start_s),
            ("Report Timestep", times.report_step_s),
            ("Report Start", times.report_start_s),
            ("Start ClockTime", times.start_clock_s),
        ] {
            self.word(name).time(time_s).end();
        }
        if times.rule_step_s > 0 {
            self.word("Rule Timestep").time(times.rule_step_s).end();
        }
    }

    /// Options that older versions of EPANET lack are written only where they matter.
    fn options(&mut self) {
        let (network, options) = (self.network, self.network.options());
        self.section("[OPTIONS]");
        self.cell_width = 20;
        self.word("Units").word(options.flow_units.keyword()).end();
        self.word("Pressure").word(PRESSURE_UNITS.name(options.pressure_units)).end();
        self.word("Headloss").word(HEAD_LOSS.name(options.head_loss)).end();
        let length_m = options.flow_units.length_m();
        let is_relative =
            options.viscosity_m2s > RELATIVE_VISCOSITY_FROM * Options::WATER_VISCOSITY_M2S;
        let unit_m2s = if is_relative { Options::WATER_VISCOSITY_M2S } else { length_m * length_m };
        self.word("Viscosity").number(options.viscosity_m2s, Unit::of(unit_m2s)).end();
        for (name, value) in [
            ("Specific Gravity", options.specific_gravity),
            ("Demand Multiplier", options.demand_multiplier),
            ("Emitter Exponent", options.emitter_exponent),
            ("CheckFreq", options.check_frequency.into()),
            // EPANET refuses 0, but drops a fraction.
            ("MaxCheck", f64::from(options.max_check).max(0.5)),
        ] {
            self.word(name).number(value, Unit::ONE).end();
        }
        if !options.emitter_backflow {
            self.word("Backflow Allowed").word("NO").end();
        }
        if let Some(dependence) = options.pressure_dependence {
            let pressure = self.scales.pressure;
            self.word("Demand Model").word("PDA").end();
            self.word("Minimum Pressure").number(dependence.min_pressure_m, pressure).end();
            // EPANET supplies the least range itself, and may refuse it when it is spelt out.
            let least = pressure.express(dependence.min_pressure_m) + LEAST_PRESSURE_RANGE;
            if (pressure.express(dependence.required_pressure_m) - least).abs() > 1e-9 {
                self.word("Required Pressure")
                    .number(dependence.required_pressure_m, pressure)
                    .end();
            }
            self.word("Pressure Exponent").number(dependence.exponent, Unit::ONE).end();
        }
        // Constant demands would follow the pattern "1", unless the default is one that is absent.
        if network.find_pattern(b"1").is_some() {
            let names = (0_u32..).filter_map(|number| heapless::format!(16; "none{number}").ok());
            if let Some(absent) =
                names.into_iter().find(|name| network.find_pattern(name.as_bytes()).is_none())
            {
                self.word("Pattern").word(&absent).end();
            }
        }
    }

    fn coordinates(&mut self) {
        let network = self.network;
        self.section("[COORDINATES] ;Node X Y");
        for node in 0..network.nodes().len() {
            if let Some([x, y]) = network.position(node) {
                self.id(network.node_id(node)).number(x, Unit::ONE).number(y, Unit::ONE).end();
            }
        }
    }

    fn vertices(&mut self) {
        let network = self.network;
        self.section("[VERTICES] ;Link X Y");
        for vertex in network.vertices() {
            let [x, y] = vertex.position;
            self.id(network.link_id(vertex.link as usize));
            self.number(x, Unit::ONE).number(y, Unit::ONE).end();
        }
    }
}
