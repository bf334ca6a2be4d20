//! The words that readers and writers share.

use super::diagnostic::{Cause, Fault};
use super::text::has_stem;
use crate::network::{
    FlowUnits, HeadLossFormula, LinkKind, LinkStatus, PressureUnits, Relation, Trigger, Variable,
};

/// The words that a field may hold. The first that matches counts, and the first of a value is the
/// one that is written.
pub(super) struct Keywords<T: 'static> {
    pub(super) field: &'static str,
    pub(super) expected: &'static str,
    pub(super) stems: &'static [(&'static str, T)],
}

impl<T: Copy> Keywords<T> {
    pub(super) fn find(&self, word: &[u8]) -> Option<T> {
        self.stems.iter().find(|(stem, _)| has_stem(word, stem)).map(|&(_, value)| value)
    }

    pub(super) fn refusal<'t>(&self, word: &'t [u8]) -> Fault<'t> {
        Cause::Expected { field: self.field, expected: self.expected }.at(word)
    }

    pub(super) fn name(&self, value: T) -> &'static str
    where
        T: PartialEq,
    {
        self.stems.iter().find(|entry| entry.1 == value).map_or("", |entry| entry.0)
    }
}

pub(super) const FLOW_UNITS: Keywords<FlowUnits> = {
    use FlowUnits::*;
    Keywords {
        field: "flow unit",
        expected: "CFS, GPM, MGD, IMGD, AFD, LPS, LPM, MLD, CMH, CMD or CMS",
        stems: &[
            ("CFS", Cfs),
            ("GPM", Gpm),
            ("MGD", Mgd),
            ("IMGD", Imgd),
            ("AFD", Afd),
            ("LPS", Lps),
            ("LPM", Lpm),
            ("MLD", Mld),
            ("CMH", Cmh),
            ("CMD", Cmd),
            ("CMS", Cms),
            ("SI", Lps),
        ],
    }
};

pub(super) const PRESSURE_UNITS: Keywords<PressureUnits> = {
    use PressureUnits::*;
    Keywords {
        field: "pressure unit",
        expected: "PSI, KPA, BAR, METERS or FEET",
        stems: &[
            ("PSI", Psi),
            ("KPA", Kpa),
            ("BAR", Bar),
            ("METERS", Metres),
            ("METRES", Metres),
            ("FEET", Feet),
        ],
    }
};

pub(super) const HEAD_LOSS: Keywords<HeadLossFormula> = {
    use HeadLossFormula::*;
    Keywords {
        field: "head loss formula",
        expected: "H-W, D-W or C-M",
        stems: &[("H-W", HazenWilliams), ("D-W", DarcyWeisbach), ("C-M", ChezyManning)],
    }
};

pub(super) const YES_OR_NO: Keywords<bool> =
    Keywords { field: "choice", expected: "YES or NO", stems: &[("YES", true), ("NO", false)] };

pub(super) const IS_PRESSURE_DRIVEN: Keywords<bool> = Keywords {
    field: "demand model",
    expected: "DDA or PDA",
    stems: &[("DDA", false), ("PDA", true)],
};

pub(super) const PIPE_STATUS: Keywords<(LinkKind, LinkStatus)> = Keywords {
    field: "status",
    expected: "Open, Closed or CV",
    stems: &[
        ("Open", (LinkKind::Pipe, LinkStatus::Open)),
        ("Closed", (LinkKind::Pipe, LinkStatus::Closed)),
        ("CV", (LinkKind::CheckValvePipe, LinkStatus::Open)),
    ],
};

pub(super) const STATUS: Keywords<LinkStatus> = {
    use LinkStatus::*;
    Keywords {
        field: "status",
        expected: "OPEN, CLOSED or ACTIVE",
        stems: &[("OPEN", Open), ("CLOSED", Closed), ("ACTIVE", Active)],
    }
};

pub(super) const VALVE: Keywords<LinkKind> = {
    use LinkKind::*;
    Keywords {
        field: "type",
        expected: "PRV, PSV, PBV, FCV, TCV, GPV or PCV",
        stems: &[
            ("PRV", Prv),
            ("PSV", Psv),
            ("PBV", Pbv),
            ("FCV", Fcv),
            ("TCV", Tcv),
            ("GPV", Gpv),
            ("PCV", Pcv),
        ],
    }
};

pub(super) const LEVEL_TRIGGER: Keywords<Trigger> = Keywords {
    field: "comparison",
    expected: "BELOW or ABOVE",
    stems: &[("BELOW", Trigger::Below), ("ABOVE", Trigger::Above)],
};

pub(super) const RELATION: Keywords<Relation> = {
    use Relation::*;
    Keywords {
        field: "comparison",
        expected: "=, <>, <, <=, >, >=, IS, NOT, BELOW or ABOVE",
        stems: &[
            ("=", Equal),
            ("<>", NotEqual),
            ("<=", AtMost),
            (">=", AtLeast),
            ("<", Less),
            (">", Greater),
            ("IS", Equal),
            ("NOT", NotEqual),
            ("BELOW", Less),
            ("ABOVE", Greater),
        ],
    }
};

pub(super) const NODE_VARIABLE: Keywords<Variable> = {
    use Variable::*;
    Keywords {
        field: "attribute of a node",
        expected: "DEMAND, HEAD, LEVEL, PRESSURE, FILLTIME or DRAINTIME",
        stems: &[
            ("DEMAND", Demand),
            ("HEAD", Head),
            ("GRADE", Head),
            ("LEVEL", Level),
            ("PRESSURE", Pressure),
            ("FILLTIME", FillTime),
            ("DRAINTIME", DrainTime),
        ],
    }
};

pub(super) const LINK_VARIABLE: Keywords<Variable> = Keywords {
    field: "attribute of a link",
    expected: "FLOW, STATUS or SETTING",
    stems: &[
        ("FLOW", Variable::Flow),
        ("STATUS", Variable::Status),
        ("SETTING", Variable::Setting),
    ],
};

pub(super) const SYSTEM_VARIABLE: Keywords<Variable> = {
    use Variable::*;
    Keywords {
        field: "attribute of the system",
        expected: "DEMAND, TIME or CLOCKTIME",
        stems: &[("DEMAND", SystemDemand), ("TIME", ElapsedTime), ("CLOCKTIME", ClockTime)],
    }
};
