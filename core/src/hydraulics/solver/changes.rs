//! Changing what a solver solves.

use super::Solver;
use crate::hydraulics::features::SCENARIOS;
use crate::hydraulics::links::{Links, PathChange, most_switches};
use crate::hydraulics::loads::Loads;
use crate::hydraulics::newton::Newton;
use crate::hydraulics::skeleton::Skeleton;
use crate::network::{LinkKind, LinkStatus, NetworkError, positive};

impl Solver<'_> {
    /// Gives a pipe another diameter and roughness.
    pub fn set_pipe(
        &mut self,
        link: usize,
        diameter_m: f64,
        roughness: f64,
    ) -> Result<(), NetworkError> {
        if !self.network().links().get(link).is_some_and(|link| link.kind.is_pipe()) {
            return Err(NetworkError::BadIndex("pipe"));
        }
        positive(diameter_m, "diameter")?;
        positive(roughness, "roughness")?;
        self.links.set_size(&mut self.newton, link, diameter_m, roughness);
        Ok(())
    }

    /// Opens or closes a link, or has a valve follow its setting, now and at time zero. A pump that
    /// was at rest opens at full speed.
    pub fn set_status(&mut self, link: usize, status: LinkStatus) -> Result<(), NetworkError> {
        let kind = self.network().links().get(link).ok_or(NetworkError::BadIndex("link"))?.kind;
        let setting = self.setting(link);
        let setting = if kind == LinkKind::Pump && setting == 0.0 { 1.0 } else { setting };
        self.links.give(&mut self.newton, link, status, setting);
        Ok(())
    }

    /// Gives a pump a speed or a valve a setting to follow (see [`LinkKind`]), now and at time zero.
    pub fn set_setting(&mut self, link: usize, setting: f64) -> Result<(), NetworkError> {
        let kind = self.network().links().get(link).map(|link| link.kind);
        let Some(kind) = kind.filter(|&kind| !kind.is_pipe() && kind != LinkKind::Gpv) else {
            return Err(NetworkError::BadIndex("pump or valve with a setting"));
        };
        let is_pressure = matches!(kind, LinkKind::Prv | LinkKind::Psv);
        if setting != 0.0 {
            positive(if is_pressure { setting.abs() } else { setting }, "setting")?;
        }
        self.links.give(&mut self.newton, link, LinkStatus::Active, setting);
        Ok(())
    }

    /// Lays a main of a diameter and roughness beside a pipe, or takes it away. It has the pipe's
    /// length, minor loss, check valve and status. [`Solver::layout_with`] must have left room.
    pub(crate) fn set_parallel(&mut self, link: usize, main: Option<(f64, f64)>) {
        debug_assert!(self.network().links()[link].kind.is_pipe());
        self.reconnect(link, |links, newton| links.set_parallel(newton, link, main));
    }

    /// Closes a link, whatever controls, rules and heads ask of it. Of a pipe and its parallel main,
    /// only the one with the greater capacity closes.
    pub(crate) fn take_out_of_service(&mut self, link: usize) {
        self.reconnect(link, |links, newton| links.set_out_of_service(newton, link, true));
    }

    /// Lets a link follow its order again.
    pub(crate) fn return_to_service(&mut self, link: usize) {
        self.reconnect(link, |links, newton| links.set_out_of_service(newton, link, false));
    }

    /// Makes a change to one link, and spares the search for paths if there is a way round it.
    fn reconnect(&mut self, link: usize, change: impl FnOnce(&mut Links, &mut Newton)) {
        self.connectivity.invalidate(self.links.take_path_change());
        change(&mut self.links, &mut self.newton);
        let change = self.links.take_path_change();
        if !(SCENARIOS
            && change != PathChange::None
            && self.connectivity.is_bypassed(&self.links, link))
        {
            self.connectivity.invalidate(change);
        }
    }

    /// Replaces a junction's whole demand, until a simulation takes its next step.
    pub fn set_demand_m3s(&mut self, node: usize, demand_m3s: f64) -> Result<(), NetworkError> {
        if self.network().nodes().get(node).is_none_or(|node| node.is_source()) {
            return Err(NetworkError::BadIndex("junction"));
        }
        positive(demand_m3s.abs() + 1.0, "size of the demand")?;
        self.loads.set(self.newton.skeleton.places[node] as usize, demand_m3s);
        Ok(())
    }

    /// Adds a draw that low pressure never reduces, such as a fire's, until other demands are loaded.
    pub(crate) fn add_demand_m3s(&mut self, node: usize, demand_m3s: f64) {
        self.loads.add_fixed(self.newton.skeleton.places[node] as usize, demand_m3s);
    }

    /// Multiplies the network's demands at every time, in place of any earlier factor, and loads
    /// them afresh for the time of the last step.
    pub(crate) fn set_demand_factor(&mut self, factor: f64) {
        self.loads.set_factor(self.newton.skeleton, factor);
    }

    /// Multiplies the demands that are loaded, with the draws added so far.
    pub(crate) fn scale_demands(&mut self, factor: f64) {
        self.loads.scale(factor);
    }

    /// Replaces the head of a reservoir or tank. A simulation goes on from a tank's, and gives a
    /// reservoir its own again at the next step.
    pub fn set_source_head_m(&mut self, node: usize, head_m: f64) -> Result<(), NetworkError> {
        if !self.network().nodes().get(node).is_some_and(|node| node.is_source()) {
            return Err(NetworkError::BadIndex("reservoir or tank"));
        }
        positive(head_m.abs() + 1.0, "size of the head")?;
        self.newton.set_source_head_m(node, head_m);
        Ok(())
    }

    /// Takes away the demands and draws of the excused junctions that no source can reach, with the
    /// present orders, through one-way links only their own way, and not from an empty tank. Returns
    /// their sum. Until other demands are loaded or a link returns, those junctions have no head.
    pub(crate) fn shed_cut_off_demands(&mut self, is_excused: impl Fn(usize) -> bool) -> f64 {
        self.connectivity.update_feeds(&mut self.links, &self.newton, self.loads.sources());
        let mut shed_m3s = 0.0;
        self.connectivity.shed(&self.links, |node| {
            let (place, sheds) = (self.newton.skeleton.places[node] as usize, is_excused(node));
            if sheds {
                shed_m3s += self.loads.totals_m3s()[place];
                self.loads.set(place, 0.0);
            }
            sheds
        });
        shed_m3s
    }

    /// The length of what [`Solver::save_conditions`] writes.
    pub(crate) fn conditions_len(skeleton: &Skeleton) -> usize {
        let switches = Links::SAVED_PER_SWITCH * most_switches(skeleton);
        Loads::saved_len(skeleton) + skeleton.kept + skeleton.edges() + switches
    }

    /// Saves all that time and controls set, and the solution as a place to start from.
    pub(crate) fn save_conditions(&self, conditions: &mut [f64]) {
        let (skeleton, state) = (self.newton.skeleton, &self.newton.state);
        let (demands_m3s, rest) = conditions.split_at_mut(Loads::saved_len(skeleton));
        let (heads_m, rest) = rest.split_at_mut(skeleton.kept);
        let (flows_m3s, switches) = rest.split_at_mut(skeleton.edges());
        self.loads.save(demands_m3s);
        heads_m.copy_from_slice(&state.heads_m[..skeleton.kept]);
        flows_m3s.copy_from_slice(&state.flows_m3s[..skeleton.edges()]);
        self.links.save(&self.newton, switches);
    }

    /// Goes back to saved conditions, keeping the pipes, and what is out of service, as they are now.
    pub(crate) fn load_conditions(&mut self, conditions: &[f64]) {
        let skeleton = self.newton.skeleton;
        let (demands_m3s, rest) = conditions.split_at(Loads::saved_len(skeleton));
        let (heads_m, rest) = rest.split_at(skeleton.kept);
        let (flows_m3s, switches) = rest.split_at(skeleton.edges());
        self.links.restore(&mut self.newton, switches);
        self.loads.restore(demands_m3s);
        self.connectivity.forget_shed();
        self.newton.state.heads_m[..skeleton.kept].copy_from_slice(heads_m);
        self.newton.state.flows_m3s[..skeleton.edges()].copy_from_slice(flows_m3s);
    }
}
