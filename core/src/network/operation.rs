//! Simple controls and rules: what switches links over time.

use super::elements::{LinkStatus, Reference};
use bytemuck::{CheckedBitPattern, NoUninit};

/// A change to a link.
#[derive(Clone, Copy, Debug, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub struct Action {
    /// The link.
    pub link: u32,
    /// `Open` and `Closed` force that state; `Active` applies `setting` to a pump or valve.
    pub status: LinkStatus,
    /// In the unit of the link's own setting.
    pub setting: f64,
}

/// When a simple control acts, and what its `threshold` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub enum Trigger {
    /// The node's head is below its elevation plus the threshold (m).
    Below,
    /// The node's head is above its elevation plus the threshold (m).
    Above,
    /// Seconds since the start.
    ElapsedTime,
    /// Seconds since midnight, every day.
    ClockTime,
}

/// A simple control.
#[derive(Clone, Copy, Debug, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub struct Control {
    /// What it does.
    pub action: Action,
    /// When it acts.
    pub trigger: Trigger,
    /// The node that `Below` and `Above` watch.
    pub node: Reference,
    /// See [`Trigger`].
    pub threshold: f64,
}

/// What a rule's premise looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u32)]
pub enum Variable {
    /// A node's demand (m3/s).
    Demand,
    /// A node's head (m).
    Head,
    /// A tank's level (m).
    Level,
    /// A node's pressure head (m).
    Pressure,
    /// Seconds until a tank is full.
    FillTime,
    /// Seconds until a tank is empty.
    DrainTime,
    /// A link's flow (m3/s).
    Flow,
    /// A link's status.
    Status,
    /// A link's setting, in its own unit.
    Setting,
    /// The network's total demand (m3/s).
    SystemDemand,
    /// Seconds since the start.
    ElapsedTime,
    /// Seconds since midnight.
    ClockTime,
}

/// How a premise compares its variable with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u16)]
pub enum Relation {
    /// `=` or `IS`
    Equal,
    /// `<>` or `NOT`
    NotEqual,
    /// `<` or `BELOW`
    Less,
    /// `<=`
    AtMost,
    /// `>` or `ABOVE`
    Greater,
    /// `>=`
    AtLeast,
}

/// How a premise joins those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, CheckedBitPattern, NoUninit)]
#[repr(u16)]
pub enum Connective {
    /// `IF` or `AND`
    And,
    /// `OR`
    Or,
}

/// One condition of a rule.
#[derive(Clone, Copy, Debug, PartialEq, CheckedBitPattern, NoUninit)]
#[repr(C)]
pub struct Premise {
    /// How it joins the premises before it.
    pub connective: Connective,
    /// The comparison.
    pub relation: Relation,
    /// What it looks at.
    pub variable: Variable,
    /// The node or link that the variable belongs to.
    pub element: Reference,
    /// What [`Variable::Status`] is compared with.
    pub status: LinkStatus,
    /// What the other variables are compared with.
    pub value: f64,
}

/// A rule-based control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule<'a> {
    /// Its label.
    pub id: &'a [u8],
    /// Of two rules that act on one link, the higher priority wins.
    pub priority: f64,
    /// Its conditions.
    pub premises: &'a [Premise],
    /// What it does when they hold.
    pub then_actions: &'a [Action],
    /// What it does when they do not.
    pub else_actions: &'a [Action],
}
