//! What an anneal minimises: the cost, plus penalties that adapt until the limits are just kept.

/// The first penalty on a metre of violation, in steps of size.
const FIRST_PENALTY_STEPS: f64 = 8.0;
/// The first penalty on lacking all resilience, in costs of the design.
const FIRST_RESILIENCE_PENALTY: f64 = 3.0;
/// How often the walk should keep its limits on storage, which the model cannot foresee,
const STORAGE_KEPT_SHARE: f64 = 0.7;
/// and its least resilience.
const RESILIENT_SHARE: f64 = 0.3;
/// The range of a penalty, over the temperature. Without a floor, a spell on safe ground would leave
/// the walk free to fall far off it.
const PENALTY_RANGE: [f64; 2] = [0.3, 1e9];

/// Where the walk is.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) cost: f64,
    pub(super) violation_m: f64,
    pub(super) drawdown_m: f64,
    pub(super) resilience: f64,
}

/// How an anneal for a point of the front values resilience.
#[derive(Clone, Copy)]
pub(crate) enum Aim {
    AtLeast(f64),
    /// What a resilience of 1 is worth.
    Price(f64),
}

impl Aim {
    /// The least resilience, if resilience counts at all, and its price.
    pub(crate) fn terms(aim: Option<Self>, limit: Option<f64>) -> (Option<f64>, f64) {
        match aim {
            None => (limit, 0.0),
            Some(Self::AtLeast(least)) => (Some(limit.map_or(least, |it| it.max(least))), 0.0),
            Some(Self::Price(price)) => (Some(limit.unwrap_or(-1.0)), price),
        }
    }
}

#[derive(Default)]
pub(super) struct Energy {
    /// The penalty on a metre of violation.
    pub(super) per_m: f64,
    per_drawdown_m: f64,
    per_resilience: f64,
    least_resilience: Option<f64>,
    resilience_price: f64,
}

impl Energy {
    pub(super) fn new(step_cost: f64, cost: f64, limit: Option<f64>, aim: Option<Aim>) -> Self {
        let (least_resilience, resilience_price) = Aim::terms(aim, limit);
        let per_m = FIRST_PENALTY_STEPS * step_cost;
        Self {
            per_m,
            per_drawdown_m: per_m,
            per_resilience: FIRST_RESILIENCE_PENALTY * (cost + step_cost),
            least_resilience,
            resilience_price,
        }
    }

    pub(super) fn counts_resilience(&self) -> bool {
        self.least_resilience.is_some()
    }

    pub(super) fn of(&self, point: &Point) -> f64 {
        let limits = self.per_m * point.violation_m + self.per_drawdown_m * point.drawdown_m;
        point.cost + limits + self.of_resilience(point.resilience)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn of_resilience(&self, resilience: f64) -> f64 {
        let lack = |target: f64| (target - resilience).max(0.0);
        self.least_resilience.map_or(0.0, |least| {
            self.per_resilience * lack(least) + self.resilience_price * lack(1.0)
        })
    }

    /// Moves each penalty, by up to `pace` of itself. `lacking_share` is how much more often the
    /// walk should keep its pressures and velocities.
    pub(super) fn adapt(&mut self, at: &Point, lacking_share: f64, pace: f64, temperature: f64) {
        let is_resilient = self.least_resilience.is_none_or(|least| at.resilience >= least);
        for (penalty, lacking_share) in [
            (&mut self.per_m, lacking_share),
            (&mut self.per_drawdown_m, STORAGE_KEPT_SHARE - f64::from(at.drawdown_m == 0.0)),
            (&mut self.per_resilience, RESILIENT_SHARE - f64::from(is_resilient)),
        ] {
            *penalty = (*penalty * libm::exp(pace * lacking_share))
                .clamp(PENALTY_RANGE[0] * temperature, PENALTY_RANGE[1] * temperature);
        }
    }
}
