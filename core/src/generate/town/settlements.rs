//! Draws each cluster of a town, places it, and joins it to the others.
//!
//! Every cluster leaves a tip, a node with one link, for each source that is its share.

use super::fit;
use super::layout::{Layout, Route};
use super::streets::{Shape, Targets};
use crate::generate::geometry::distance_m;
use crate::generate::plan::{District, Plan, SourceSite};
use crate::generate::{
    Cluster, ClusterType, GenerateError, Generator, ParameterError, Parameters, Report, clusters,
    loops, sources,
};
use crate::memory::Arena;
use crate::random::Random;

/// Each end of an extra pipe is the nearest of this many junctions, so that it joins facing sides.
const DRAWS_PER_END: usize = 16;
const ATTEMPTS_PER_PIPE: usize = 200;

/// Each cluster with its number of sources, which follows the room that it has for them.
fn with_sources<'a>(generator: &Generator<'a>) -> impl Iterator<Item = (&'a Cluster, usize)> {
    let (sources, room) = (generator.sources() as u64, generator.parameters.room_for_sources());
    generator.parameters.clusters.iter().scan((0, 0), move |(room_so_far, given), cluster| {
        *room_so_far += cluster.room_for_sources() as u64;
        let due = (sources * *room_so_far).div_ceil(room as u64) as usize;
        Some((cluster, due - core::mem::replace(given, due)))
    })
}

fn feasible_targets(cluster: &Cluster, sources: usize) -> Targets {
    let targets = cluster.street_targets(sources);
    if cluster.kind == ClusterType::Streets { targets.feasible(sources) } else { targets }
}

/// The most links and bends that the town can have.
pub(super) fn most_links_and_bends(generator: &Generator) -> (usize, usize) {
    let nodes = generator.junctions + generator.sources();
    if let Some(character) = generator.parameters.like {
        let loops = character.street_targets().feasible(generator.sources()).loops;
        return (nodes + loops, Layout::most_bends(nodes));
    }
    let start = (nodes + generator.parameters.inter_cluster_pipes, 0);
    with_sources(generator).fold(start, |(links, bends), (cluster, sources)| {
        let targets = feasible_targets(cluster, sources);
        (links + targets.loops, bends + Layout::most_bends(targets.nodes))
    })
}

/// One cluster, and the scratch in which it is drawn.
fn draft<'m>(arena: &mut Arena<'m>, targets: &Targets, bytes: usize) -> (Layout<'m>, &'m mut [u8]) {
    let (nodes, links) = targets.room();
    (
        Layout::with_capacity(arena, nodes, links, Layout::most_bends(targets.nodes)),
        arena.take_bytes(bytes),
    )
}

fn paper_plan<'m>(arena: &mut Arena<'m>, cluster: &Cluster, sources: usize) -> Plan<'m> {
    let sites: &mut [SourceSite] = arena.take(sources);
    Plan::layout(arena, 1, cluster.nodes, sites)
}

fn drawing_bytes(cluster: &Cluster, sources: usize) -> usize {
    match cluster.kind {
        ClusterType::Streets => fit::bytes_needed(&feasible_targets(cluster, sources), false),
        _ => Arena::measure(|arena| paper_plan(arena, cluster, sources)),
    }
}

/// The districts, and the scratch that each cluster uses in turn.
fn layout<'m>(arena: &mut Arena<'m>, generator: &Generator) -> (&'m mut [District], &'m mut [u8]) {
    let measure = |targets: Targets, bytes| Arena::measure(|arena| draft(arena, &targets, bytes));
    let like = generator.parameters.like.map(|character| {
        let targets = character.street_targets().feasible(generator.sources());
        measure(targets, fit::bytes_needed(&targets, true))
    });
    let clusters = with_sources(generator).map(|(cluster, sources)| {
        measure(feasible_targets(cluster, sources), drawing_bytes(cluster, sources))
    });
    let shared = clusters.chain(like).max().unwrap_or(0);
    (arena.take(generator.parameters.clusters.len()), arena.take_bytes(shared))
}

pub(super) fn bytes_needed(generator: &Generator) -> usize {
    Arena::measure(|arena| layout(arena, generator))
}

/// Fills an empty layout. `keys` has room for every link.
pub(super) fn draw(
    town: &mut Layout,
    generator: &Generator,
    keys: &mut [u64],
    scratch: &mut [u8],
    random: &mut Random,
) -> Result<Report, GenerateError> {
    let (districts, shared) = Arena::carve(scratch, |arena| layout(arena, generator))?;
    let mut report = Report::default();
    if let Some(character) = generator.parameters.like {
        let wanted = character.street_targets();
        let targets = wanted.feasible(generator.sources());
        let bytes = fit::bytes_needed(&targets, true);
        let (mut draft, scratch) = Arena::carve(shared, |arena| draft(arena, &targets, bytes))?;
        let met = fit::draw_like(&mut draft, targets, character, scratch, random)?;
        note_shortfall(&mut report, 0, &wanted, &met);
        draft.transform(character.total_length_m / draft.total_length_m(), [0.0; 2]);
        town.append(&draft);
    }
    for (district, cluster) in districts.iter_mut().zip(generator.parameters.clusters) {
        if let Some(centre_m) = cluster.centre_m {
            (district.centre_m, district.radius_m) = (centre_m, cluster.outer_radius_m());
        }
    }
    for (index, (cluster, sources)) in with_sources(generator).enumerate() {
        let (targets, bytes) =
            (feasible_targets(cluster, sources), drawing_bytes(cluster, sources));
        let (mut draft, scratch) = Arena::carve(shared, |arena| draft(arena, &targets, bytes))?;
        let met = if cluster.kind == ClusterType::Streets {
            let met = fit::draw(&mut draft, targets, &Shape::TYPICAL, sources, scratch, random)?;
            let scale = match cluster.median_pipe_m() {
                Some(median_m) => median_m / draft.median_length_m(keys),
                None => cluster.outer_radius_m() / draft.radius_m(),
            };
            draft.transform(scale, [0.0; 2]);
            met
        } else {
            let mut plan = Arena::carve(scratch, |arena| paper_plan(arena, cluster, sources))?;
            let drawn = draw_by_the_paper(&mut draft, &mut plan, cluster, random);
            Targets { loops: drawn.map_err(|error| error.in_cluster(index))?, ..targets }
        };
        note_shortfall(&mut report, index, &cluster.street_targets(sources), &met);

        let radius_m = draft.radius_m();
        let free = || clusters::free_centre(districts, radius_m, random);
        let centre_m = cluster.centre_m.unwrap_or_else(free);
        let (first_node, node_count) = (town.positions_m.len() as u32, targets.nodes as u32);
        districts[index] =
            District { centre_m, radius_m, first_node, node_count, ..districts[index] };
        draft.transform(1.0, centre_m);
        town.append(&draft);
    }
    report.missing_inter_cluster_pipes = join(town, districts, generator.parameters, random);
    Ok(report)
}

fn note_shortfall(report: &mut Report, cluster: usize, wanted: &Targets, met: &Targets) {
    report.missing_dead_ends += wanted.tips.saturating_sub(met.tips);
    report.missing_loops += wanted.loops - met.loops;
    if report.missing_loops > 0 {
        report.first_short_cluster.get_or_insert(cluster);
    }
}

/// Draws one of the paper's types around the origin, and returns its loops.
fn draw_by_the_paper(
    draft: &mut Layout,
    plan: &mut Plan,
    cluster: &Cluster,
    random: &mut Random,
) -> Result<usize, ParameterError> {
    let alone = [Cluster { centre_m: None, ..*cluster }];
    let count = plan.sources.len();
    sources::draw_tree_and_place(plan, &alone, count, random)?;
    let district = plan.districts[0];
    let missing = loops::add(plan, cluster, &district);
    for node in 0..cluster.nodes + count {
        draft.add_node(plan.position_m(node));
    }
    for from in 0..cluster.nodes {
        for to in plan.pipes.at[from].iter().filter(|&to| from < to) {
            draft.add_pipe(from, to, Route::new(0..0, cluster.kind == ClusterType::Rural, false));
        }
    }
    Ok(cluster.target_loops() - missing)
}

/// Joins each cluster to the nearest before it, and adds the extra pipes. Returns how many of those
/// had no room.
fn join(
    town: &mut Layout,
    districts: &[District],
    parameters: &Parameters,
    random: &mut Random,
) -> usize {
    town.connect();
    let first_main = town.links.len();
    // Tips are kept for the sources, unless a cluster has nothing else.
    let nearest = |town: &Layout, nodes: &mut dyn Iterator<Item = usize>, to_m| {
        let rank = |&node: &usize| {
            (town.links_at(node).len() == 1, distance_m(town.positions_m[node], to_m).to_bits())
        };
        nodes.min_by_key(rank).unwrap_or(0)
    };
    let main = Route::new(0..0, false, true);
    for (index, district) in districts.iter().enumerate() {
        let gap = |other: &&District| distance_m(other.centre_m, district.centre_m).to_bits();
        let Some(other) = districts[..index].iter().min_by_key(gap) else { continue };
        let a = nearest(town, &mut other.nodes(), district.centre_m);
        let b = nearest(town, &mut district.nodes(), town.positions_m[a]);
        town.add_pipe(a, b, main);
    }
    for added in 0..parameters.inter_cluster_pipes {
        let draw = |attempt| {
            let first = random.below(districts.len());
            let second = (first + 1 + random.below(districts.len() - 1)) % districts.len();
            let draws = if attempt < ATTEMPTS_PER_PIPE / 10 { DRAWS_PER_END } else { 1 };
            let mut end_in = |district: &District, to_m| {
                let nodes = district.nodes();
                nearest(
                    town,
                    &mut (0..draws).map(|_| nodes.start + random.below(nodes.len())),
                    to_m,
                )
            };
            let a = end_in(&districts[first], districts[second].centre_m);
            let b = end_in(&districts[second], town.positions_m[a]);
            let doubles =
                town.links[first_main..].iter().any(|it| [[a, b], [b, a]].contains(&it.ends()));
            (!doubles && [a, b].iter().all(|&end| town.links_at(end).len() > 1)).then_some((a, b))
        };
        match (0..ATTEMPTS_PER_PIPE).find_map(draw) {
            Some((a, b)) => town.add_pipe(a, b, main),
            None => return parameters.inter_cluster_pipes - added,
        }
    }
    0
}
