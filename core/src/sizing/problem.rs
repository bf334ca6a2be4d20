//! What is to be decided, and the limits that a design must keep.

use super::{Catalogue, Size};
use crate::hydraulics::{Bore, Friction, Law, Skeleton};
use crate::memory::{Arena, BlockTooSmall, List};
use crate::network::{
    Link, LinkKind, LinkStatus, Network, NetworkError, NodeKind, Times, check_times,
};
use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};

/// What a search may do with a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u8)]
pub enum Role {
    /// It keeps its size and costs nothing. Pumps and valves always do.
    Fixed,
    /// It gets a size from the catalogue.
    Sized,
    /// It gets a size, or is left unbuilt at no cost.
    Optional,
}

/// Limits for a whole network.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// At junctions that have no minimum of their own. The default is 30 m.
    pub min_pressure_m: f64,
    /// At junctions that have no maximum of their own. The default is infinite.
    pub max_pressure_m: f64,
    /// In every pipe, fixed ones too. The default is infinite.
    pub max_velocity_ms: f64,
    /// Spares junctions without demand, such as pump suctions, from `min_pressure_m`.
    pub demand_nodes_only: bool,
    /// Tanks must end no lower than they began.
    pub tanks_recover: bool,
    /// The least network resilience (Prasad and Park 2004) at any time.
    pub min_resilience: Option<f64>,
    /// How long the limits must hold. The default is the network's own duration.
    pub duration_s: u32,
}

/// A flow that a load case adds.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ExtraFlow {
    pub(super) case: u32,
    pub(super) node: u32,
    pub(super) flow_m3s: f64,
}

/// A network to be sized. Any number of searches, on any threads, can share one.
pub struct Problem<'m> {
    pub(super) skeleton: &'m Skeleton<'m>,
    catalogue: &'m Catalogue,
    limits: Limits,
    /// By size.
    bores: &'m mut [Bore],
    /// By node: its own least and greatest pressure head, or NaN for the network's.
    own_pressures_m: &'m mut [[f64; 2]],
    has_demand: &'m mut [bool],
    roles: &'m mut [Role],
    /// Pipes that share a size form a ring, and follow the one with the lowest index.
    next_in_group: &'m mut [u32],
    leaders: &'m mut [u32],
    pub(super) extra_flows: List<'m, ExtraFlow>,
    /// By load case.
    pub(super) case_pressures_m: List<'m, f64>,
}

type Edited<T = ()> = Result<T, NetworkError>;

pub(super) fn require(holds: bool, field: &'static str, expected: &'static str) -> Edited {
    if holds { Ok(()) } else { Err(NetworkError::BadValue { field, expected }) }
}

fn check_pressures(min_m: f64, max_m: f64) -> Edited {
    require(min_m.abs() <= 1e6, "minimum pressure", "a number between -1e6 and 1e6 m")?;
    require(max_m >= min_m, "maximum pressure", "at least the minimum pressure")
}

impl<'m> Problem<'m> {
    /// The size of the block that [`Problem::new`] needs.
    pub fn bytes_needed(skeleton: &Skeleton, catalogue: &Catalogue, extra_flows: usize) -> usize {
        Arena::measure(|arena| Problem::layout(arena, skeleton, catalogue, extra_flows))
    }

    /// The problem of sizing every pipe for 30 m, with room for load cases that add `extra_flows`
    /// flows in all.
    pub fn new(
        block: &'m mut [u8],
        skeleton: &'m Skeleton<'m>,
        catalogue: &'m Catalogue,
        extra_flows: usize,
    ) -> Result<Self, BlockTooSmall> {
        let problem =
            Arena::carve(block, |arena| Self::layout(arena, skeleton, catalogue, extra_flows))?;
        let network = skeleton.network();
        let friction = Friction::new(network.options());
        for (bore, (_, pipe)) in problem.bores.iter_mut().zip(catalogue.sizes()) {
            *bore = friction.bore(pipe.diameter_m, pipe.roughness);
        }
        problem.own_pressures_m.fill([f64::NAN; 2]);
        for demand in network.demands().iter().filter(|demand| demand.base_m3s > 0.0) {
            problem.has_demand[demand.node as usize] = true;
        }
        for (index, link) in network.links().iter().enumerate() {
            if link.kind.is_pipe() && !problem.bores.is_empty() {
                problem.roles[index] = Role::Sized;
            }
            (problem.next_in_group[index], problem.leaders[index]) = (index as u32, index as u32);
        }
        Ok(problem)
    }

    fn layout(
        arena: &mut Arena<'m>,
        skeleton: &'m Skeleton<'m>,
        catalogue: &'m Catalogue,
        extra_flows: usize,
    ) -> Self {
        let network = skeleton.network();
        let (nodes, links) = (network.nodes().len(), network.links().len());
        Self {
            skeleton,
            catalogue,
            limits: Limits {
                min_pressure_m: 30.0,
                max_pressure_m: f64::INFINITY,
                max_velocity_ms: f64::INFINITY,
                demand_nodes_only: false,
                tanks_recover: false,
                min_resilience: None,
                duration_s: network.options().times.duration_s,
            },
            bores: arena.take(catalogue.sizes().len()),
            own_pressures_m: arena.take(nodes),
            has_demand: arena.take(nodes),
            roles: arena.take(links),
            next_in_group: arena.take(links),
            leaders: arena.take(links),
            extra_flows: arena.list(extra_flows),
            case_pressures_m: arena.list(extra_flows),
        }
    }

    /// The network to be sized.
    pub fn network(&self) -> &'m Network<'m> {
        self.skeleton.network()
    }

    /// The pipes on offer.
    pub fn catalogue(&self) -> &'m Catalogue {
        self.catalogue
    }

    /// The limits for the whole network.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Replaces the limits for the whole network.
    pub fn set_limits(&mut self, limits: Limits) -> Edited {
        check_pressures(limits.min_pressure_m, limits.max_pressure_m)?;
        require(limits.max_velocity_ms > 0.0, "maximum velocity", "positive")?;
        let is_index = limits.min_resilience.is_none_or(|least| (0.0..=1.0).contains(&least));
        require(is_index, "minimum resilience", "between 0 and 1")?;
        check_times(&Times { duration_s: limits.duration_s, ..self.network().options().times })?;
        self.limits = limits;
        Ok(())
    }

    /// Gives a junction its own limits on pressure head. `None` leaves it the network's.
    pub fn set_pressures_m(&mut self, node: usize, min: Option<f64>, max: Option<f64>) -> Edited {
        self.check_junction(node)?;
        check_pressures(min.unwrap_or(-1e6), max.unwrap_or(f64::INFINITY))?;
        self.own_pressures_m[node] = [min, max].map(|limit| limit.unwrap_or(f64::NAN));
        Ok(())
    }

    /// What [`Problem::set_pressures_m`] gave a node.
    pub fn own_pressures_m(&self, node: usize) -> [Option<f64>; 2] {
        self.own_pressures_m[node].map(|limit| Some(limit).filter(|limit| !limit.is_nan()))
    }

    fn check_junction(&self, node: usize) -> Edited {
        match self.network().nodes().get(node) {
            Some(node) if node.kind == NodeKind::Junction => Ok(()),
            _ => Err(NetworkError::BadIndex("junction")),
        }
    }

    /// The least and greatest pressure head allowed at a node; infinite where there is no limit.
    #[inline]
    pub fn pressures_m(&self, node: usize) -> [f64; 2] {
        if self.network().nodes()[node].is_source() {
            return [f64::NEG_INFINITY, f64::INFINITY];
        }
        let [min, max] = self.own_pressures_m[node];
        let is_spared = self.limits.demand_nodes_only && !self.has_demand[node];
        let default_min = if is_spared { f64::NEG_INFINITY } else { self.limits.min_pressure_m };
        [
            if min.is_nan() { default_min } else { min },
            if max.is_nan() { self.limits.max_pressure_m } else { max },
        ]
    }

    /// What a search may do with a link.
    #[inline]
    pub fn role(&self, link: usize) -> Role {
        self.roles[link]
    }

    /// Says what a search may do with a pipe that is not yet in a group.
    pub fn set_role(&mut self, link: usize, role: Role) -> Edited {
        let network = self.network();
        let kind = network.links().get(link).ok_or(NetworkError::BadIndex("link"))?.kind;
        if role != Role::Fixed && !kind.is_pipe() {
            return Err(NetworkError::BadIndex("pipe"));
        }
        require(self.next_in_group[link] as usize == link, "role", "set before grouping")?;
        require(role == Role::Fixed || !self.bores.is_empty(), "catalogue", "not empty")?;
        if role == Role::Optional {
            // An unbuilt pipe is a closed one, and has to stay so.
            let in_rules =
                network.rules().flat_map(|r| r.then_actions.iter().chain(r.else_actions));
            let mut actions = network.controls().iter().map(|c| &c.action).chain(in_rules);
            let is_plain = kind == LinkKind::Pipe && actions.all(|it| it.link as usize != link);
            require(is_plain, "optional pipe", "one without a check valve or a control")?;
        }
        self.roles[link] = role;
        Ok(())
    }

    /// Makes two pipes, and all that are grouped with either, share one size.
    pub fn group(&mut self, first: usize, second: usize) -> Edited {
        let roles = [first, second].map(|link| self.roles.get(link).copied());
        let [Some(role), Some(other)] = roles else { return Err(NetworkError::BadIndex("pipe")) };
        let alike = role == other && role != Role::Fixed;
        require(alike, "pipes of a group", "all sized or all optional")?;
        let [a, b] = [first, second].map(|link| self.leaders[link]);
        let (leader, mut member) = (a.min(b), a.max(b) as usize);
        if a != b {
            while self.leaders[member] != leader {
                self.leaders[member] = leader;
                member = self.next_in_group[member] as usize;
            }
            self.next_in_group.swap(first, second);
        }
        Ok(())
    }

    /// Adds a load case, such as a fire, and returns its index. It draws `flows` of `(junction,
    /// m3/s)` on top of the period of greatest demand. Its one limit is `min_pressure_m`, at those
    /// junctions and at every other that has a minimum.
    pub fn add_load_case(
        &mut self,
        min_pressure_m: f64,
        flows: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
    ) -> Edited<usize> {
        check_pressures(min_pressure_m, f64::INFINITY)?;
        require(flows.len() > 0, "number of flows in a load case", "at least 1")?;
        for (node, flow_m3s) in flows.clone() {
            self.check_junction(node)?;
            require(flow_m3s.abs() <= 1e6, "flow", "a number between -1e6 and 1e6 m3/s")?;
        }
        if flows.len() > self.extra_flows.room() {
            return Err(NetworkError::Full);
        }
        let case = self.case_pressures_m.push(min_pressure_m)?;
        for (node, flow_m3s) in flows {
            self.extra_flows.add(ExtraFlow { case: case as u32, node: node as u32, flow_m3s });
        }
        Ok(case)
    }

    /// The flows that one load case adds.
    pub(super) fn flows_of(&self, case: usize) -> &[ExtraFlow] {
        let first_of = |case| self.extra_flows.partition_point(|flow| (flow.case as usize) < case);
        &self.extra_flows[first_of(case)..first_of(case + 1)]
    }

    /// The links that a search sizes.
    pub fn sized_links(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.roles.len()).filter(|&link| self.roles[link] != Role::Fixed)
    }

    /// One link for each independent choice: a pipe on its own, or the leader of a group.
    pub(super) fn decisions(&self) -> impl Iterator<Item = usize> + Clone {
        self.sized_links().filter(|&link| self.leader(link) == link)
    }

    pub(super) fn leader(&self, link: usize) -> usize {
        self.leaders[link] as usize
    }

    /// `link` and the pipes that share its size.
    pub(super) fn group_of(&self, link: usize) -> impl Iterator<Item = usize> + Clone {
        core::iter::successors(Some(link), move |&member| {
            Some(self.next_in_group[member] as usize).filter(|&next| next != link)
        })
    }

    /// The least size that a link may have.
    pub(super) fn smallest(&self, link: usize) -> Size {
        Size(u8::from(self.roles[link] == Role::Sized))
    }

    /// The law of a sized pipe, were it open.
    #[inline]
    pub(super) fn law(&self, link: usize, size: Size) -> Law {
        let pipe = &self.network().links()[link];
        let bore = self.bores.get(usize::from(size.0).wrapping_sub(1));
        bore.map_or(Law::CLOSED, |bore| bore.law(pipe.length_m, pipe.minor_loss))
    }

    /// A link's diameter in a design; 0 if it is not built.
    pub(super) fn diameter_m(&self, link: usize, design: &[Size]) -> f64 {
        match self.roles[link] {
            Role::Fixed => self.network().links()[link].diameter_m,
            _ => self.catalogue.diameter_m(design[link]),
        }
    }

    /// A link as it would be built at a size, unless it is fixed. One that is not built is closed,
    /// and keeps its diameter.
    pub fn sized_link(&self, link: usize, size: Size) -> Option<Link> {
        let (mut sized, pipe) = (self.network().links()[link], self.catalogue.get(size));
        if let Some(pipe) = pipe {
            (sized.diameter_m, sized.roughness) = (pipe.diameter_m, pipe.roughness);
        }
        sized.status = match (self.roles[link], pipe) {
            (Role::Fixed, _) => return None,
            (Role::Sized, _) => sized.status,
            (Role::Optional, Some(_)) => LinkStatus::Open,
            (Role::Optional, None) => LinkStatus::Closed,
        };
        Some(sized)
    }

    /// The cost of one link at a size.
    pub fn link_cost(&self, link: usize, size: Size) -> f64 {
        self.network().links()[link].length_m * self.catalogue.cost_per_m(size)
    }

    /// The cost of a design's sized pipes.
    pub fn cost(&self, design: &[Size]) -> f64 {
        self.sized_links().map(|link| self.link_cost(link, design[link])).sum::<f64>() + 0.0
    }

    /// Checks that a design has one size for each link, each of them allowed.
    pub(super) fn check(&self, design: &[Size]) -> Edited {
        require(design.len() == self.roles.len(), "length of a design", "the number of links")?;
        for link in self.sized_links() {
            if !(self.smallest(link)..=self.catalogue.largest()).contains(&design[link]) {
                return Err(NetworkError::BadIndex("size"));
            }
            require(design[link] == design[self.leader(link)], "sizes in a group", "equal")?;
        }
        Ok(())
    }

    /// Writes the design that the network itself has, and counts the pipes that had to change for
    /// it: one that is not in the catalogue gets the next larger size, and a group its largest.
    pub fn network_design(&self, design: &mut [Size]) -> usize {
        // Diameters in inches, and those of files written with few decimals, are not exact.
        const SAME_DIAMETER_M: f64 = 1e-5;
        design.fill(Size::NONE);
        let mut changed = 0;
        for link in self.sized_links() {
            let pipe = &self.network().links()[link];
            let is_absent = pipe.status == LinkStatus::Closed || pipe.diameter_m < 1e-4;
            if self.roles[link] == Role::Optional && is_absent {
                continue;
            }
            let mut large_enough = self.catalogue.sizes();
            let is_large_enough = |diameter_m: f64| diameter_m >= pipe.diameter_m - SAME_DIAMETER_M;
            let same = self.catalogue.sizes().find(|(_, it)| {
                (it.diameter_m - pipe.diameter_m).abs() <= SAME_DIAMETER_M
                    && (it.roughness - pipe.roughness).abs() <= 1e-9 * pipe.roughness
            });
            changed += usize::from(same.is_none());
            let nearest =
                same.or_else(|| large_enough.find(|(_, it)| is_large_enough(it.diameter_m)));
            design[link] = nearest.map_or(self.catalogue.largest(), |(size, _)| size);
        }
        changed + self.level_groups(design)
    }

    /// Gives each group the largest of its pipes' sizes, and counts the pipes that change.
    pub(super) fn level_groups(&self, design: &mut [Size]) -> usize {
        let mut changed = 0;
        for leader in self.decisions() {
            let largest = self.group_of(leader).map(|link| design[link]).max().unwrap_or_default();
            for link in self.group_of(leader) {
                changed += usize::from(core::mem::replace(&mut design[link], largest) != largest);
            }
        }
        changed
    }

    /// The moves of an anneal that take about as long as one solve.
    pub(super) fn solve_work(&self) -> u64 {
        16 + self.roles.len() as u64 / 2
    }

    /// Whether the demands alone fix every flow, and so every pump's and valve's change of head: the
    /// network has no loop, no path between sources, and nothing that responds to pressure.
    pub(super) fn has_fixed_flows(&self) -> bool {
        let network = self.network();
        let can_open = |&(index, link): &(usize, &Link)| {
            link.status != LinkStatus::Closed || self.roles[index] == Role::Optional
        };
        let junctions = network.nodes().iter().filter(|node| !node.is_source());
        let regulates =
            |link: &Link| matches!(link.kind, LinkKind::Prv | LinkKind::Psv | LinkKind::Fcv);
        network.links().iter().enumerate().filter(can_open).count() <= junctions.clone().count()
            && network.controls().len() + network.rules().len() == 0
            && network.options().pressure_dependence.is_none()
            && junctions.into_iter().all(|node| node.emitter_m3s == 0.0)
            && !network.links().iter().any(regulates)
    }

    /// Whether anything differs between one time and another.
    pub(super) fn varies_over_time(&self) -> bool {
        let network = self.network();
        let has_clock = network.pattern_count() + network.controls().len() + network.rules().len();
        self.limits.duration_s > 0 && has_clock + network.tanks().len() > 0
    }

    /// Whether one solve, from any starting point, settles a design.
    pub(super) fn is_steady(&self) -> bool {
        let is_controlled = !self.network().controls().is_empty();
        !self.varies_over_time() && !is_controlled && self.case_pressures_m.is_empty()
    }

    /// Whether a design is one solve of plain pipes, none of which it opens or closes.
    pub(super) fn is_plain(&self) -> bool {
        self.is_steady()
            && self.skeleton.is_plain()
            && !self.roles.contains(&Role::Optional)
            && !self.bores.iter().any(|bore| bore.law(1.0, 0.0).is_closed())
    }

    /// Whether the conditions at one time depend on the design, through tanks or controls.
    pub(super) fn has_memory(&self) -> bool {
        let network = self.network();
        let stores = self.varies_over_time() && network.tanks().len() + network.rules().len() > 0;
        stores || !network.controls().is_empty()
    }
}
