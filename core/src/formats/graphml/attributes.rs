//! The attributes of the graph, its nodes and its edges.

use crate::formats::keywords::Keywords;
use crate::network::{LinkKind, LinkStatus, NodeKind};

/// What an attribute belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Graph,
    Node,
    Edge,
}

impl Owner {
    pub(super) fn tag(self) -> &'static str {
        match self {
            Self::Graph => "graph",
            Self::Node => "node",
            Self::Edge => "edge",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attribute {
    Title,
    Epanet,
    Kind,
    Elevation,
    Demand,
    DemandCategories,
    Pattern,
    Emitter,
    X,
    Y,
    InitialLevel,
    MinLevel,
    MaxLevel,
    MinVolume,
    Overflow,
    Diameter,
    Curve,
    Id,
    From,
    Status,
    Length,
    Roughness,
    MinorLoss,
    Setting,
    Power,
    LeakArea,
    LeakExpansion,
}

/// Each attribute with its name, its GraphML type and its owners, in the order of the enum.
pub(super) const ATTRIBUTES: [(Attribute, &str, &str, &[Owner]); 27] = {
    use {Attribute::*, Owner::*};
    [
        (Title, "title", "string", &[Graph]),
        (Epanet, "epanet", "string", &[Graph]),
        (Kind, "kind", "string", &[Node, Edge]),
        (Elevation, "elevation_m", "double", &[Node]),
        (Demand, "demand_m3s", "double", &[Node]),
        (DemandCategories, "demand_categories", "string", &[Node]),
        (Pattern, "pattern", "string", &[Node, Edge]),
        (Emitter, "emitter_m3s", "double", &[Node]),
        (X, "x", "double", &[Node]),
        (Y, "y", "double", &[Node]),
        (InitialLevel, "initial_level_m", "double", &[Node]),
        (MinLevel, "min_level_m", "double", &[Node]),
        (MaxLevel, "max_level_m", "double", &[Node]),
        (MinVolume, "min_volume_m3", "double", &[Node]),
        (Overflow, "overflow", "boolean", &[Node]),
        (Diameter, "diameter_m", "double", &[Node, Edge]),
        (Curve, "curve", "string", &[Node, Edge]),
        (Id, "id", "string", &[Node, Edge]),
        (From, "from", "string", &[Edge]),
        (Status, "status", "string", &[Edge]),
        (Length, "length_m", "double", &[Edge]),
        (Roughness, "roughness", "double", &[Edge]),
        (MinorLoss, "minor_loss", "double", &[Edge]),
        (Setting, "setting", "double", &[Edge]),
        (Power, "power_w", "double", &[Edge]),
        (LeakArea, "leak_area_m2_per_m", "double", &[Edge]),
        (LeakExpansion, "leak_expansion_m_per_m", "double", &[Edge]),
    ]
};

impl Attribute {
    pub(super) fn name(self) -> &'static str {
        ATTRIBUTES[self as usize].1
    }
}

pub(super) const NODE_KIND: Keywords<NodeKind> = {
    use NodeKind::*;
    Keywords {
        field: "kind",
        expected: "junction, reservoir or tank",
        stems: &[("junction", Junction), ("reservoir", Reservoir), ("tank", Tank)],
    }
};

pub(super) const LINK_KIND: Keywords<LinkKind> = {
    use LinkKind::*;
    Keywords {
        field: "kind",
        expected: "pipe, cv, pump, prv, psv, pbv, fcv, tcv, gpv or pcv",
        stems: &[
            ("pipe", Pipe),
            ("cv", CheckValvePipe),
            ("pump", Pump),
            ("prv", Prv),
            ("psv", Psv),
            ("pbv", Pbv),
            ("fcv", Fcv),
            ("tcv", Tcv),
            ("gpv", Gpv),
            ("pcv", Pcv),
        ],
    }
};

pub(super) const LINK_STATUS: Keywords<LinkStatus> = {
    use LinkStatus::*;
    Keywords {
        field: "status",
        expected: "open, closed or active",
        stems: &[("open", Open), ("closed", Closed), ("active", Active)],
    }
};

pub(super) const OVERFLOW: Keywords<bool> = Keywords {
    field: "overflow",
    expected: "true or false",
    stems: &[("true", true), ("false", false), ("1", true), ("0", false)],
};
