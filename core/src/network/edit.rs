//! Adding to a network and changing it.

use super::bounds::{self, Checked, NetworkError, finite, positive, require};
use super::elements::{
    CurveUse, Demand, Leak, Link, LinkKind, Node, NodeKind, PumpEnergy, Reference, Tank,
};
use super::model::{Network, StoredRule, Vertex};
use super::names::Span;
use super::operation::{Action, Control, Rule, Trigger};
use super::options::Options;
use super::validate;

impl Network<'_> {
    /// Replaces the settings for the whole network.
    pub fn set_options(&mut self, options: Options) -> Checked {
        positive(options.specific_gravity, "specific gravity")?;
        positive(options.viscosity_m2s, "viscosity")?;
        positive(options.demand_multiplier, "demand multiplier")?;
        bounds::exponent(options.emitter_exponent, "emitter exponent")?;
        if let Some(dependence) = options.pressure_dependence {
            bounds::supported(true, "pressure-dependent demand")?;
            finite(dependence.min_pressure_m, "minimum pressure")?;
            let range_m = dependence.required_pressure_m - dependence.min_pressure_m;
            positive(range_m, "required pressure less the minimum pressure")?;
            bounds::exponent(dependence.exponent, "pressure exponent")?;
        }
        validate::times(&options.times)?;
        require(options.check_frequency > 0, "check frequency", "at least 1")?;
        self.options = options;
        Ok(())
    }

    /// Replaces the title.
    pub fn set_title(&mut self, title: &[u8]) -> Checked {
        self.title = Span::append(&mut self.text, title)?;
        Ok(())
    }

    /// Adds a junction or reservoir and returns its index.
    pub fn add_node(&mut self, id: &[u8], node: Node) -> Checked<usize> {
        require(node.kind != NodeKind::Tank, "node", "a junction or reservoir")?;
        self.push_node(id, node)
    }

    /// Adds a tank with its floor at `elevation_m` and returns its node's index.
    pub fn add_tank(&mut self, id: &[u8], elevation_m: f64, tank: Tank) -> Checked<usize> {
        validate::tank(self, &tank)?;
        if self.tanks.room() == 0 {
            return Err(NetworkError::Full);
        }
        let node = Node { kind: NodeKind::Tank, ..Node::junction(elevation_m) };
        let index = self.push_node(id, node)?;
        self.tank_nodes.push(index as u32)?;
        self.tanks.push(tank)?;
        self.note_use(tank.volume_curve, CurveUse::Volume);
        Ok(index)
    }

    /// Replaces the storage of a tank node.
    pub fn set_tank(&mut self, node: usize, tank: Tank) -> Checked {
        let index = self.tank_index(node).ok_or(NetworkError::BadIndex("tank"))?;
        validate::tank(self, &tank)?;
        self.tanks[index] = tank;
        self.note_use(tank.volume_curve, CurveUse::Volume);
        Ok(())
    }

    fn push_node(&mut self, id: &[u8], node: Node) -> Checked<usize> {
        validate::node(self, &node)?;
        self.node_names.add(&mut self.text, id)?;
        self.positions.push([f64::NAN; 2])?;
        Ok(self.nodes.push(node)?)
    }

    /// Replaces a node with one of the same kind.
    pub fn set_node(&mut self, index: usize, node: Node) -> Checked {
        bounds::index(index, self.nodes.len(), "node")?;
        require(node.kind == self.nodes[index].kind, "kind of node", "unchanged")?;
        validate::node(self, &node)?;
        self.nodes[index] = node;
        Ok(())
    }

    /// Places a node on the map.
    pub fn set_position(&mut self, node: usize, position: [f64; 2]) -> Checked {
        bounds::index(node, self.nodes.len(), "node")?;
        position.iter().try_for_each(|&value| finite(value, "coordinate"))?;
        self.positions[node] = position;
        Ok(())
    }

    /// Adds a demand category to a junction.
    pub fn add_demand(&mut self, demand: Demand) -> Checked<usize> {
        if self.nodes.get(demand.node as usize).is_none_or(Node::is_source) {
            return Err(NetworkError::BadIndex("junction"));
        }
        finite(demand.base_m3s, "demand")?;
        bounds::reference(demand.pattern, self.pattern_count(), "pattern")?;
        let index = self.demands.push(demand)?;
        self.join_ring(index);
        Ok(index)
    }

    pub(super) fn join_ring(&mut self, demand: usize) {
        let last = &mut self.last_demands[self.demands[demand].node as usize];
        self.next_demands[demand] = demand as u32;
        self.next_demands.swap(demand, last.get().unwrap_or(demand));
        *last = Reference::to(demand);
    }

    /// Adds a pipe, pump or valve and returns its index.
    pub fn add_link(&mut self, id: &[u8], link: Link) -> Checked<usize> {
        validate::link(self, &link)?;
        self.link_names.add(&mut self.text, id)?;
        self.note_use(link.curve, CurveUse::of(link.kind));
        Ok(self.links.push(link)?)
    }

    /// Replaces a link.
    pub fn set_link(&mut self, index: usize, link: Link) -> Checked {
        bounds::index(index, self.links.len(), "link")?;
        validate::link(self, &link)?;
        let keeps_leak = link.kind.is_pipe() || self.leak(index) == Leak::default();
        let keeps_energy =
            link.kind == LinkKind::Pump || self.pump_energy(index) == PumpEnergy::default();
        require(keeps_leak && keeps_energy, "kind of a link with a leak or tariff", "unchanged")?;
        self.note_use(link.curve, CurveUse::of(link.kind));
        self.links[index] = link;
        Ok(())
    }

    /// Adds a bend to the drawing of a link.
    pub fn add_vertex(&mut self, link: usize, position: [f64; 2]) -> Checked {
        bounds::index(link, self.links.len(), "link")?;
        position.iter().try_for_each(|&value| finite(value, "coordinate"))?;
        self.vertices.push(Vertex { link: link as u32, padding: 0, position })?;
        Ok(())
    }

    /// Adds a time pattern and returns its index.
    pub fn add_pattern(&mut self, id: &[u8], factors: &[f64]) -> Checked<usize> {
        require(!factors.is_empty(), "number of factors", "at least 1")?;
        factors.iter().try_for_each(|&factor| finite(factor, "pattern factor"))?;
        if factors.len() > self.factors.room() {
            return Err(NetworkError::Full);
        }
        self.pattern_names.add(&mut self.text, id)?;
        Ok(self.patterns.push(Span::append(&mut self.factors, factors)?)?)
    }

    /// Adds a curve of `[x, y]` points and returns its index.
    pub fn add_curve(&mut self, id: &[u8], points: &[[f64; 2]]) -> Checked<usize> {
        validate::points(points.iter().copied())?;
        if points.len() > self.points.room() {
            return Err(NetworkError::Full);
        }
        self.curve_names.add(&mut self.text, id)?;
        Ok(self.curves.push(Span::append(&mut self.points, points)?)?)
    }

    /// Adds a simple control.
    pub fn add_control(&mut self, control: Control) -> Checked<usize> {
        self.check_action(&control.action)?;
        finite(control.threshold, "threshold")?;
        if matches!(control.trigger, Trigger::Below | Trigger::Above) {
            bounds::index(control.node.get().unwrap_or(usize::MAX), self.nodes.len(), "node")?;
        }
        Ok(self.controls.push(control)?)
    }

    /// Adds a copy of a rule.
    pub fn add_rule(&mut self, rule: Rule) -> Checked<usize> {
        bounds::id(rule.id)?;
        finite(rule.priority, "priority")?;
        require(!rule.premises.is_empty(), "number of premises", "at least 1")?;
        rule.premises.iter().try_for_each(|premise| validate::premise(self, premise))?;
        let mut actions = rule.then_actions.iter().chain(rule.else_actions);
        actions.try_for_each(|action| self.check_action(action))?;
        if self.rules.room() == 0
            || rule.id.len() > self.text.room()
            || rule.premises.len() > self.premises.room()
            || rule.then_actions.len() + rule.else_actions.len() > self.actions.room()
        {
            return Err(NetworkError::Full);
        }
        let stored = StoredRule {
            id: Span::append(&mut self.text, rule.id)?,
            priority: rule.priority,
            premises: Span::append(&mut self.premises, rule.premises)?,
            then_actions: Span::append(&mut self.actions, rule.then_actions)?,
            else_actions: Span::append(&mut self.actions, rule.else_actions)?,
        };
        Ok(self.rules.push(stored)?)
    }

    pub(super) fn check_action(&self, action: &Action) -> Checked {
        bounds::supported(true, "control or rule")?;
        bounds::index(action.link as usize, self.links.len(), "link")?;
        finite(action.setting, "setting")
    }
}
