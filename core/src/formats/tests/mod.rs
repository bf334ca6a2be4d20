//! Tests of reading and writing, and what they share.

mod dialects;
mod energy;
mod errors;
mod graphml;
mod leakage;
mod parallel_mains;
mod reading;
mod writing;

use super::*;
use crate::network::Network;
use crate::testing::block;
use std::string::{String, ToString};
use std::vec::Vec;

const EVERYTHING: &str = include_str!("everything.inp");

const SMALL: &str = "[JUNCTIONS]\nJ1 10 5\nJ2 12 8\n[RESERVOIRS]\nR1 60\n\
    [PIPES]\nP1 R1 J1 500 200 130\nP2 J1 J2 400 150 120\n[OPTIONS]\nUNITS LPS\n";

fn try_read(text: impl AsRef<[u8]>) -> Result<(Network<'static>, Vec<String>), Diagnostic> {
    let (reader, mut warnings) = (Reader::new(text.as_ref())?, Vec::new());
    let network =
        reader.read(block(reader.bytes_needed()), &mut |it| warnings.push(it.to_string()))?;
    Ok((network, warnings))
}

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> Network<'static> {
    match try_read(text) {
        Ok((network, _)) => network,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn refusal(text: impl AsRef<[u8]>) -> Diagnostic {
    try_read(text).map(drop).unwrap_err()
}

#[track_caller]
fn warnings(text: impl AsRef<[u8]>) -> Vec<String> {
    try_read(text).unwrap_or_else(|error| panic!("{error}")).1
}

fn collect(write: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut |piece| bytes.extend_from_slice(piece));
    bytes
}

fn inp(network: &Network) -> String {
    String::from_utf8(collect(|out| write_inp(network, out))).unwrap()
}

fn graphml(network: &Network) -> String {
    String::from_utf8(collect(|out| write_graphml(network, out))).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-5 * expected.abs(), "{value} is not {expected}");
}

#[track_caller]
fn assert_survives_both_formats(network: &Network) {
    assert_same(&read(inp(network)), network);
    assert_same(&read(graphml(network)), network);
}

fn bytes_needed(text: &str) -> usize {
    Reader::new(text.as_bytes()).unwrap().bytes_needed()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[track_caller]
fn assert_same(one: &Network, other: &Network) {
    assert_eq!((one.title(), one.options()), (other.title(), other.options()));
    assert_eq!((one.nodes(), one.links()), (other.nodes(), other.links()));
    assert_eq!((one.controls(), one.vertices()), (other.controls(), other.vertices()));
    assert!(one.tanks().eq(other.tanks()) && one.rules().eq(other.rules()));
    for node in 0..one.nodes().len() {
        assert!(one.demands_at(node).eq(other.demands_at(node)));
    }
    assert!((0..one.curve_count()).all(|curve| one.curve(curve) == other.curve(curve)));
    assert!(one.leaks().eq(other.leaks()) && one.energy() == other.energy());
    assert!((0..one.links().len()).all(|link| one.pump_energy(link) == other.pump_energy(link)));
    assert_eq!(inp(one), inp(other));
}
