//! What an anneal minimises: the cost, plus penalties that adapt until the limits are just kept.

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
pub(in crate::sizing) enum Aim {
    AtLeast(f64),
    /// What a resilience of 1 is worth.
    Price(f64),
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
        let (least_resilience, resilience_price) = match aim {
            None => (limit, 0.0),
            Some(Aim::AtLeast(least)) => (Some(limit.map_or(least, |it| it.max(least))), 0.0),
            Some(Aim::Price(price)) => (Some(limit.unwrap_or(-1.0)), price),
        };
        let per_m = 8.0 * step_cost;
        Self {
            per_m,
            per_drawdown_m: per_m,
            per_resilience: 3.0 * (cost + step_cost),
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
            (&mut self.per_drawdown_m, 0.7 - f64::from(at.drawdown_m == 0.0)),
            (&mut self.per_resilience, 0.3 - f64::from(is_resilient)),
        ] {
            // Without a floor, a spell on safe ground would leave the walk free to fall far off it.
            *penalty = (*penalty * libm::exp(pace * lacking_share))
                .clamp(0.3 * temperature, 1e9 * temperature);
        }
    }
}
