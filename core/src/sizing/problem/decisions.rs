//! The decisions: one for each pipe that is not fixed, or for each group of them.

use super::{Edited, PipeAction, PipeType, Problem, Size, require};
use crate::network::{Link, LinkKind, LinkStatus, NetworkError};
use crate::random::Random;
use bytemuck::{CheckedBitPattern, NoUninit};

/// Diameters in inches, and those of files written with few decimals, are not exact.
pub(super) const SAME_DIAMETER_M: f64 = 1e-5;
/// A file marks an optional pipe that is not built with a diameter below this.
const ABSENT_DIAMETER_M: f64 = 1e-4;

/// Whether a link has the diameter and roughness of a type.
pub(super) fn has_bore(link: &Link, pipe: &PipeType) -> bool {
    (pipe.diameter_m - link.diameter_m).abs() <= SAME_DIAMETER_M
        && (pipe.roughness - link.roughness).abs() <= 1e-9 * link.roughness
}

/// What a search may do with a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u8)]
pub enum Role {
    /// It keeps its size and costs nothing. Pumps and valves always do.
    Fixed,
    /// It gets one of its options: unless it has [`super::Choices`], a size from the catalogue.
    Sized,
    /// It gets one of its options, or is left unbuilt at no cost.
    Optional,
}

impl Problem<'_> {
    /// What a search may do with a link.
    #[inline]
    pub fn role(&self, link: usize) -> Role {
        self.roles[link]
    }

    pub(crate) fn roles(&self) -> &[Role] {
        self.roles
    }

    /// Says what a search may do with a pipe that is not yet in a group.
    pub fn set_role(&mut self, link: usize, role: Role) -> Edited {
        self.check_role(link, role)?;
        require(role == Role::Fixed || !self.bores.is_empty(), "catalogue", "not empty")?;
        if self.has_choices() && self.network().links()[link].kind.is_pipe() {
            return self.set_choices(link, &self.choices_for(link, role));
        }
        self.roles[link] = role;
        Ok(())
    }

    pub(super) fn check_role(&self, link: usize, role: Role) -> Edited {
        let kind = self.network().links().get(link).ok_or(NetworkError::BadIndex("link"))?.kind;
        if role != Role::Fixed && !kind.is_pipe() {
            return Err(NetworkError::BadIndex("pipe"));
        }
        require(self.next_in_group[link] as usize == link, "role", "set before grouping")?;
        // An unbuilt pipe is a closed one, and has to stay so.
        let may_close = || kind == LinkKind::Pipe && !self.is_controlled(link);
        let expected = "one without a check valve or a control";
        require(role != Role::Optional || may_close(), "optional pipe", expected)
    }

    /// Makes two pipes, and all that are grouped with either, share one option.
    pub fn group(&mut self, first: usize, second: usize) -> Edited {
        let roles = [first, second].map(|link| self.roles.get(link).copied());
        let [Some(role), Some(other)] = roles else { return Err(NetworkError::BadIndex("pipe")) };
        let alike = role == other && role != Role::Fixed;
        require(alike, "pipes of a group", "all sized or all optional")?;
        let [a, b] = [first, second].map(|link| self.leaders[link]);
        if a == b {
            return Ok(());
        }
        if self.has_choices() {
            let is_possible = self.share_an_option(first, second);
            require(is_possible, "pipes of a group", "alike enough to share an option")?;
        }
        let (leader, mut member) = (a.min(b), a.max(b) as usize);
        while self.leaders[member] != leader {
            self.leaders[member] = leader;
            member = self.next_in_group[member] as usize;
        }
        self.next_in_group.swap(first, second);
        if self.has_choices() {
            self.list_options(leader as usize);
        }
        Ok(())
    }

    /// The links that a search sizes.
    pub fn sized_links(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.roles.len()).filter(|&link| self.roles[link] != Role::Fixed)
    }

    /// One link for each independent choice: a pipe on its own, or the first of a group.
    pub fn decisions(&self) -> impl Iterator<Item = usize> + Clone {
        self.sized_links().filter(|&link| self.leader(link) == link)
    }

    /// The link of [`Problem::decisions`] that decides for `link`.
    pub fn leader(&self, link: usize) -> usize {
        self.leaders[link] as usize
    }

    /// `link` and the pipes that share its option.
    pub(crate) fn group_of(&self, link: usize) -> impl Iterator<Item = usize> + Clone {
        core::iter::successors(Some(link), move |&member| {
            Some(self.next_in_group[member] as usize).filter(|&next| next != link)
        })
    }

    /// A link as it would be built at a size, unless it is fixed. One that is not built is closed,
    /// and keeps its diameter. A parallel main is not part of it: see [`Problem::option`].
    pub fn sized_link(&self, link: usize, size: Size) -> Option<Link> {
        let (mut sized, (action, pipe)) = (self.network().links()[link], self.work(link, size));
        if let Some(pipe) = pipe.filter(|_| action != PipeAction::Parallel) {
            (sized.diameter_m, sized.roughness) = (pipe.diameter_m, pipe.roughness);
        }
        sized.status = match (self.roles[link], action) {
            (Role::Fixed, _) => return None,
            (Role::Optional, PipeAction::Omit) => LinkStatus::Closed,
            (Role::Optional, PipeAction::New | PipeAction::Replace) => LinkStatus::Open,
            _ => sized.status,
        };
        Some(sized)
    }

    /// The cost of a design's sized pipes.
    pub fn cost(&self, design: &[Size]) -> f64 {
        self.sized_links().map(|link| self.link_cost(link, design[link])).sum::<f64>() + 0.0
    }

    /// Checks that a design has one size for each link, each of them an option.
    pub(crate) fn check(&self, design: &[Size]) -> Edited {
        require(design.len() == self.roles.len(), "length of a design", "the number of links")?;
        for link in self.sized_links() {
            if !(self.smallest(link)..=self.last_option(link)).contains(&design[link]) {
                return Err(NetworkError::BadIndex("size"));
            }
            require(design[link] == design[self.leader(link)], "sizes in a group", "equal")?;
        }
        Ok(())
    }

    /// Whether a design has one size for each link, and a type of the catalogue for each sized pipe.
    pub(crate) fn has_types_alone(&self, design: &[Size]) -> bool {
        let types = self.catalogue.largest().0;
        let mut is_allowed = design.len() == self.roles.len();
        for (size, &role) in design.iter().zip(&*self.roles) {
            is_allowed &= (role == Role::Fixed) | (size.0.wrapping_sub(1) < types);
        }
        is_allowed
    }

    /// Writes the design that the network itself has, and counts the pipes that had to change for
    /// it: one that can neither be kept nor bought gets the next larger size, and a group its largest.
    pub fn network_design(&self, design: &mut [Size]) -> usize {
        design.fill(Size::NONE);
        let mut changed = 0;
        for link in self.sized_links() {
            let (size, is_same) = self.network_size(link);
            design[link] = size;
            changed += usize::from(!is_same);
        }
        changed + self.level_groups(design)
    }

    /// The option that is nearest to a pipe as the network has it, and whether it is that pipe.
    pub(crate) fn network_size(&self, link: usize) -> (Size, bool) {
        let own = &self.network().links()[link];
        let is_absent = own.status == LinkStatus::Closed || own.diameter_m < ABSENT_DIAMETER_M;
        if self.roles[link] == Role::Optional && is_absent {
            return (Size::NONE, true);
        }
        let mut next_larger = None;
        for size in (1..=self.last_option(link).0).map(Size) {
            let Some(pipe) = self.work(link, size).1 else { return (size, true) };
            if !self.work(link, size).0.takes_the_route() {
                continue;
            }
            if has_bore(own, &pipe) {
                return (size, true);
            }
            if pipe.diameter_m >= own.diameter_m - SAME_DIAMETER_M && next_larger.is_none() {
                next_larger = Some(size);
            }
        }
        (next_larger.unwrap_or(self.largest(link)), false)
    }

    /// Any option that a search may give a link.
    pub(crate) fn draw_size(&self, random: &mut Random, link: usize) -> Size {
        let [least, last] = [self.smallest(link).0, self.last_allowed(link).0];
        Size(least + random.below(usize::from(last - least) + 1) as u8)
    }

    /// Writes a design of such options.
    pub(crate) fn draw_design(&self, random: &mut Random, design: &mut [Size]) {
        for link in self.sized_links() {
            let leader = self.leader(link);
            design[link] =
                if leader == link { self.draw_size(random, link) } else { design[leader] };
        }
    }

    /// Gives each group the largest of its pipes' sizes, and counts the pipes that change.
    pub(crate) fn level_groups(&self, design: &mut [Size]) -> usize {
        let mut changed = 0;
        for leader in self.decisions() {
            let largest = self.group_of(leader).map(|link| design[link]).max().unwrap_or_default();
            for link in self.group_of(leader) {
                changed += usize::from(core::mem::replace(&mut design[link], largest) != largest);
            }
        }
        changed
    }
}
