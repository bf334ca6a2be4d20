//! The title of a generated network: a parameter file, in TOML, that makes it again.
//!
//! No line starts with `[` or holds a `;`, which EPANET would take for a section or a comment.

#[cfg(feature = "towns")]
mod town;

use super::{Category, Cluster, Generator, Parameters, Users};
use core::fmt::{self, Write};

/// Counts text, and stores as much of it as fits.
struct Sink<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl Write for Sink<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if let Some(place) = self.buffer.get_mut(self.len..self.len + text.len()) {
            place.copy_from_slice(text.as_bytes());
        }
        self.len += text.len();
        Ok(())
    }
}

/// A number in the fewest digits that read back as it. `core` takes 3.5 KB of stack to write one.
struct Real(f64);

impl fmt::Debug for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(ryu::Buffer::new().format(self.0))
    }
}

/// Writes the recipe if `buffer` can hold it, and returns its length.
pub(super) fn write(generator: &Generator, buffer: &mut [u8]) -> usize {
    let mut sink = Sink { buffer, len: 0 };
    // A sink takes everything.
    let _ = write_parameters(&mut sink, generator);
    sink.len
}

fn write_parameters(out: &mut Sink, generator: &Generator) -> fmt::Result {
    let parameters = generator.parameters;
    out.write_str("# Made by HydroGen. `hydrogen generate --parameters FILE` makes it again.\n")?;
    writeln!(out, "version = \"{}\"", env!("CARGO_PKG_VERSION"))?;
    // A look-alike has its own sources and ground.
    #[cfg(feature = "towns")]
    if parameters.like.is_some() {
        writeln!(out, "seed = {}\nduration_h = {}", parameters.seed, parameters.hours())?;
        for (name, value) in [
            ("min_pressure_m", parameters.min_pressure_m),
            ("roughness", parameters.roughness),
            ("hill_spacing_m", parameters.hill_spacing_m),
        ] {
            writeln!(out, "{name} = {:?}", Real(value))?;
        }
        return town::write_town(out, parameters);
    }
    for (name, count) in [
        ("seed", parameters.seed),
        ("reservoirs", generator.reservoirs as u64),
        ("tanks", parameters.tanks as u64),
        ("pumps", parameters.pumps as u64),
        ("inter_cluster_pipes", parameters.inter_cluster_pipes as u64),
        ("duration_h", parameters.hours().into()),
    ] {
        writeln!(out, "{name} = {count}")?;
    }
    for (name, value) in [
        ("min_pressure_m", parameters.min_pressure_m),
        ("roughness", parameters.roughness),
        ("mean_elevation_m", parameters.mean_elevation_m),
        ("elevation_deviation_m", parameters.elevation_deviation_m),
        ("hill_spacing_m", parameters.hill_spacing_m),
    ] {
        writeln!(out, "{name} = {:?}", Real(value))?;
    }
    write_demands(out, parameters)?;
    out.write_str("clusters = [\n")?;
    parameters.clusters.iter().try_for_each(|cluster| write_cluster(out, cluster))?;
    out.write_str("]")
}

fn write_demands(out: &mut Sink, parameters: &Parameters) -> fmt::Result {
    #[cfg(feature = "towns")]
    if parameters.is_town() {
        return town::write_town(out, parameters);
    }
    writeln!(out, "demand_rule = \"{}\"", parameters.demand_rule.name())?;
    for (category, share) in Category::ALL.into_iter().zip(parameters.shares()) {
        write_users(out, category, &parameters.users[category as usize], share)?;
    }
    Ok(())
}

fn write_users(out: &mut Sink, category: Category, users: &Users, share: f64) -> fmt::Result {
    write!(out, "{} = {{ ", category.name())?;
    if category != Category::Residential || users.share.is_some() {
        write!(out, "share = {:?}, ", Real(share))?;
    }
    let Users { base_load_m3h, users_per_km, pattern, .. } = *users;
    let [base_load_m3h, users_per_km] = [base_load_m3h, users_per_km].map(Real);
    write!(out, "base_load_m3h = {base_load_m3h:?}, users_per_km = {users_per_km:?}")?;
    if pattern != Users::DEFAULTS[category as usize].pattern {
        write!(out, ", pattern = {:?}", pattern.map(Real))?;
    }
    out.write_str(" }\n")
}

fn write_cluster(out: &mut Sink, cluster: &Cluster) -> fmt::Result {
    write!(out, "{{ type = \"{}\", nodes = {}", cluster.kind.name(), cluster.nodes)?;
    if let Some(centre_m) = cluster.centre_m {
        write!(out, ", centre_m = {:?}", centre_m.map(Real))?;
    }
    let keys = [
        ("min_radius_m", Some(cluster.min_radius_m)),
        ("max_radius_m", Some(cluster.outer_radius_m())),
        ("radius_exponent", Some(cluster.radius_exponent)),
        ("meshedness", cluster.target_meshedness()),
    ];
    #[cfg(feature = "towns")]
    let keys = match cluster.kind {
        super::ClusterType::Streets => town::streets_keys(cluster),
        _ => keys,
    };
    for (name, value) in keys {
        value.map_or(Ok(()), |value| write!(out, ", {name} = {:?}", Real(value)))?;
    }
    if let Some(loops) = cluster.loops {
        write!(out, ", loops = {loops}")?;
    }
    out.write_str(" },\n")
}
