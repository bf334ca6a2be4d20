//! What must hold for any network file, whatever its bytes.

use hydrogen_core::formats::{self, Diagnostic, DiagnosticKind, Original, Reader, SizedPipe};
use hydrogen_core::hydraulics::{Simulation, Skeleton};
use hydrogen_core::network::{LinkKind, LinkStatus, Network, NetworkError, ParallelMain};

/// Enough for tanks to fill and controls to act.
const STEPS: usize = 4;

/// Reads a file and, if it is a network, writes it in both formats, sizes it and solves it.
pub fn exercise(bytes: &[u8]) {
    let mut block = Vec::new();
    let network = match read(bytes, &mut block) {
        Ok(network) => network,
        Err(first) => return check_errors(bytes, &first),
    };
    let is_inp = !formats::is_graphml(bytes);
    // A number in SI units may have no exact equal in the units of an `.inp` file.
    check_copy(&network, &collect(|out| formats::write_inp(&network, out)), is_inp);
    // GraphML has IDs as UTF-8, where two could become one, or too long.
    if bytes.is_ascii() || !is_inp {
        check_copy(&network, &collect(|out| formats::write_graphml(&network, out)), true);
    }
    if is_inp {
        check_original(&network, bytes);
    }
    solve(&network);
}

/// Reads on past the first error.
fn check_errors(bytes: &[u8], first: &Diagnostic) {
    let Ok(reader) = Reader::new(bytes) else { return };
    let (mut block, mut errors) = (vec![0; reader.bytes_needed()], Vec::new());
    let mut refuse = |error: &Diagnostic| errors.push(error.clone());
    assert!(reader.read_listing_errors(&mut block, &mut |_| {}, &mut refuse).is_none());
    assert!(errors[0] == *first && errors.len() <= 20);
    for error in errors {
        // The reader measured the block itself.
        assert_ne!(error.kind(), DiagnosticKind::BlockTooSmall);
        assert!(!error.to_string().ends_with(&NetworkError::Full.to_string()), "{error}");
    }
}

/// Reads a file into a block of the size that it asks for.
pub fn read<'m>(bytes: &[u8], block: &'m mut Vec<u8>) -> Result<Network<'m>, Diagnostic> {
    let reader = Reader::new(bytes)?;
    *block = vec![0; reader.bytes_needed()];
    reader.read(block, &mut |warning| assert!(!warning.to_string().is_empty()))
}

#[track_caller]
fn read_ours<'m>(written: &[u8], block: &'m mut Vec<u8>) -> Network<'m> {
    read(written, block)
        .unwrap_or_else(|error| panic!("{error}, in:\n{}", String::from_utf8_lossy(written)))
}

/// The output of a writer.
pub fn collect(write: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut |piece| bytes.extend_from_slice(piece));
    bytes
}

/// A writer may change the order of the elements, and nothing else.
fn check_copy(network: &Network, written: &[u8], is_exact: bool) {
    let mut block = Vec::new();
    let copy = read_ours(written, &mut block);
    let counts = |it: &Network| {
        let elements = [it.nodes().len(), it.tanks().len(), it.links().len(), it.vertices().len()];
        (elements, [it.pattern_count(), it.curve_count(), it.controls().len(), it.rules().len()])
    };
    assert_eq!(counts(&copy), counts(network));
    assert_eq!(copy.options().times, network.options().times);
    for (twin, control) in copy.controls().iter().zip(network.controls()) {
        assert!(control.node.get().is_some() || twin.threshold == control.threshold);
    }
    let check = |found: f64, wanted: f64| {
        let slack = if is_exact { 0.0 } else { 1e-15 * wanted.abs() };
        assert!((found - wanted).abs() <= slack.max(1e-300), "{found:e} for {wanted:e}");
    };
    for (index, node) in network.nodes().iter().enumerate() {
        let twin = copy.find_node(network.node_id(index)).expect("the node is kept");
        assert_eq!(copy.nodes()[twin].kind, node.kind);
        assert_eq!(copy.position(twin), network.position(index));
        check(copy.nodes()[twin].elevation_m, node.elevation_m);
    }
    for (index, link) in network.links().iter().enumerate() {
        let place = copy.find_link(network.link_id(index)).expect("the link is kept");
        let twin = copy.links()[place];
        check(copy.leak(place).area_m2_per_m, network.leak(index).area_m2_per_m);
        check(copy.leak(place).expansion_m_per_m, network.leak(index).expansion_m_per_m);
        check(copy.energy_price_per_kwh(place), network.energy_price_per_kwh(index));
        assert!(network.pump_efficiency(index, 0.01).is_finite());
        // In an `.inp` file a closed check valve is a closed pipe, and a pump at rest is closed.
        let is_stopped = link.kind == LinkKind::Pump && link.setting == 0.0;
        assert!(
            twin.kind == link.kind || (link.kind.is_pipe() && link.status == LinkStatus::Closed)
        );
        assert!(twin.status == link.status || is_stopped);
        assert_eq!(
            twin.ends().map(|it| copy.node_id(it)),
            link.ends().map(|it| network.node_id(it))
        );
        if link.kind.is_pipe() {
            check(twin.length_m, link.length_m);
            check(twin.diameter_m, link.diameter_m);
            check(twin.roughness, link.roughness);
        }
    }
}

/// The writers that keep what the file held besides the network.
fn check_original(network: &Network, bytes: &[u8]) {
    let mut decoded = vec![0; Original::bytes_needed(bytes)];
    let original = Original::new(&mut decoded, bytes).unwrap();
    check_copy(network, &collect(|out| original.write_inp(network, out)), true);
    assert!(collect(|out| original.write_sized(network, &|_| None, out)) == bytes);

    let design = |link: usize| {
        let pipe =
            SizedPipe { diameter_m: 0.254, roughness: 0.3048, is_open: !link.is_multiple_of(3) };
        (network.links()[link].kind == LinkKind::Pipe && !link.is_multiple_of(4)).then_some(pipe)
    };
    let mut block = Vec::new();
    let sized = read_ours(&collect(|out| original.write_sized(network, &design, out)), &mut block);
    assert_eq!(sized.nodes(), network.nodes());
    for (index, mut link) in network.links().iter().copied().enumerate() {
        if let Some(pipe) = design(index) {
            (link.diameter_m, link.roughness) = (pipe.diameter_m, pipe.roughness);
            link.status = if pipe.is_open { LinkStatus::Open } else { LinkStatus::Closed };
        }
        assert_eq!(sized.links()[index], link);
    }
    check_parallel_mains(network, &original);
}

/// The edited file and the copy of the network must have the same mains.
fn check_parallel_mains(network: &Network, original: &Original) {
    let mains = |link: usize| (link % 3 != 1).then(|| ParallelMain::new(0.254, 0.3048));
    let mut block = vec![0; network.bytes_with_parallel_mains(&mains)];
    let reinforced = network.with_parallel_mains(&mut block, &mains).unwrap();
    let written = collect(|out| original.write_reinforced(network, &|_| None, &mains, out));
    check_copy(&reinforced, &written, true);
}

fn solve(network: &Network) {
    let mut skeleton_block = vec![0; Skeleton::bytes_needed(network)];
    let skeleton = Skeleton::new(&mut skeleton_block, network).unwrap();
    let mut block = vec![0; Simulation::bytes_needed(&skeleton)];
    let mut simulation = Simulation::new(&mut block, &skeleton).unwrap();
    for _ in 0..STEPS {
        match simulation.step() {
            Ok(Some(_)) => {}
            Err(error) if error.has_results() => {}
            Ok(None) | Err(_) => return,
        }
        let solver = simulation.solver();
        for node in 0..network.nodes().len() {
            assert!(solver.head_m(node).is_none_or(f64::is_finite), "the head of node {node}");
            assert!(solver.demand_m3s(node).is_finite(), "the demand of node {node}");
        }
        for link in 0..network.links().len() {
            assert!(solver.flow_m3s(link).is_finite(), "the flow of link {link}");
            assert!(solver.velocity_ms(link).is_finite(), "the velocity of link {link}");
        }
    }
}
