use super::*;
use crate::network::LinkKind;
use std::format;

/// Two nodes, and `more` on line 7.
fn document(more: &str) -> String {
    let key = |name: &str, default: &str| {
        format!("<key id='{name}' for='all' attr.name='{name}'><default>{default}</default></key>")
    };
    let defaults = [
        key("elevation_m", "5"),
        key("length_m", "100"),
        key("diameter_m", "0.1"),
        key("roughness", "130"),
    ];
    let others = ["kind", "from", "power_w", "epanet"].map(|name| key(name, "")).concat();
    format!(
        "<?xml version='1.0'?>\n<graphml>\n{}{others}\n<graph>\n<node id='a'/>\n\
         <node id='b'><data key='kind'> reservoir </data></node>\n{more}\n</graph></graphml>",
        defaults.concat()
    )
}

#[test]
fn a_network_survives_graphml() {
    let network = read(EVERYTHING);
    let text = graphml(&network);
    let (copy, warnings) = try_read(&text).unwrap();
    assert_same(&copy, &network);
    assert!(warnings.is_empty(), "{warnings:?}");
    assert_same(&read(text.replace('\n', "\r\n")), &network);
    assert_same(&read(utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)), &network);
}

#[test]
fn ids_in_a_code_page_become_utf8() {
    let text = graphml(&read(b"[JUNCTIONS]\nC\xf4te\x80 1"));
    assert_eq!(read(text).node_id(0), "Côte€".as_bytes());
}

#[test]
fn a_changed_total_is_shared_among_the_categories() {
    let text = graphml(&read(format!("{SMALL}[DEMANDS]\nJ2 1\nJ2 3 a&b\n[PATTERNS]\na&b 1")));
    let network = read(text.replace(">0.004<", ">0.008<"));
    let demands: Vec<_> = network.demands_at(1).map(|it| (it.base_m3s, it.pattern.get())).collect();
    assert_eq!(demands, [(0.002, None), (0.006, Some(0))]);
}

#[test]
fn edges_without_an_id_of_their_own_get_one_and_keep_their_sense() {
    let pump =
        "<data key='kind'>pump</data><data key='power_w'>9</data><data key='from'>&#98;</data>";
    let edges = format!(
        "<edge source='a' target='b'>{pump}</edge><edge id='E1' source='a' target='b'/>\
         <edge id='E1' source='a' target='b'><data key='length_m'><![CDATA[7]]></data></edge>"
    );
    let (network, warnings) = try_read(document(&edges)).unwrap();
    assert_eq!([0, 1, 2].map(|link| network.link_id(link)), [b"E1", b"E2", b"E3"]);
    let links = network.links();
    assert_eq!((links[1].kind, links[1].ends()), (LinkKind::Pump, [1, 0]));
    assert_eq!([links[0].length_m, links[2].length_m], [100.0, 7.0]);
    assert_eq!(
        warnings.last().unwrap(),
        "line 7: edge E1: the ID is already in use, so it gets another"
    );
}

#[test]
fn an_attribute_of_another_kind_of_element_gets_a_warning() {
    let warnings = |power_w: u32| {
        let edge = format!(
            "<edge id='p' source='a' target='b'><data key='power_w'>{power_w}</data></edge>"
        );
        try_read(document(&edge)).unwrap().1
    };
    assert!(warnings(900)[0].starts_with("line 7: edge p: `power_w` is skipped"));
    assert!(warnings(0).is_empty());
}

/// Numbers the nodes and edges as yEd does.
fn renumbered(network: &Network) -> String {
    let mut text = graphml(network);
    for node in 0..network.nodes().len() {
        let id = String::from_utf8_lossy(network.node_id(node));
        let id = id.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        for place in ["<node id", "source", "target"] {
            text = text.replace(&format!("{place}=\"{id}\""), &format!("{place}=\"n{node}\""));
        }
    }
    let edges = text.split("<edge id=\"").enumerate().map(|(number, part)| match number {
        0 => part.into(),
        _ => format!("<edge id=\"e{number}{}", &part[part.find('"').unwrap()..]),
    });
    edges.collect()
}

#[test]
fn ids_survive_a_tool_that_numbers_the_elements() {
    let network = read(EVERYTHING);
    let drawn = renumbered(&network)
        .replace("<graph ", "<key for='node' id='d6' yfiles.type='nodegraphics'/><graph ")
        .replace("</node>", "<data key='d6'><y:ShapeNode/></data></node>")
        .replace("<data key=\"e_id\">", "<data key='e_power_w'>NaN</data><data key='e_id'>");
    assert!(drawn.contains("source=\"n0\"") && !drawn.contains("\"J1\""));
    for text in [drawn.clone().into_bytes(), utf16(&drawn, u16::to_le_bytes)] {
        assert_same(&read(&text), &network);
        assert!(warnings(text).is_empty());
    }
}

#[test]
fn a_node_that_the_user_renames_or_copies_has_its_xml_id() {
    let network = read(SMALL);
    assert_eq!(read(graphml(&network).replace("\"J2\"", "\"school\"")).node_id(1), b"school");
    let (copy, warnings) = try_read(renumbered(&network).replace(">J2<", ">J1<")).unwrap();
    assert_eq!((copy.node_id(1), copy.links()), (&b"n1"[..], network.links()));
    assert!(warnings[0].ends_with("node J1: the ID is already in use, so it gets another"));
}

#[test]
fn a_level_that_a_tool_has_rounded_still_fits_its_curve() {
    let network = read(format!("{SMALL}[TANKS]\nT 1 1 0 7 9 0 v\n[CURVES]\nv 0 0\nv 7 9"));
    let rounded = graphml(&network).replace(">7<", ">7.00000000000001<");
    assert_same(&read(rounded), &network);
}

#[test]
fn lost_options_and_undeclared_keys_get_a_warning() {
    let text = graphml(&read(SMALL));
    let [start, end] = ["<data key=\"g_epanet", "<node "].map(|mark| text.find(mark).unwrap());
    let lost = warnings([&text[..start], &text[end..]].concat());
    assert!(lost.len() == 1 && lost[0].contains("lost its `epanet` attribute"), "{lost:?}");
    for (more, message) in [
        (
            "<node id='c'><data key='demand_m3s'>1</data></node>",
            "line 7: node c: `demand_m3s` is not declared",
        ),
        (
            "<edge source='a' target='b'><data key='d9'>1</data></edge>",
            "line 7: edge: `d9` is not declared",
        ),
        ("<data key='d9'>1</data>", "line 7: `d9` is not declared"),
    ] {
        let found = warnings(document(more));
        assert!(found.len() == 1 && found[0].starts_with(message), "{found:?}");
    }
}

#[test]
fn errors_name_the_line() {
    for (more, message) in [
        ("<edge id='p' source='a' target='c'/>", "line 7: edge p: there is no node `c`"),
        (
            "<node id='c'><data key='elevation_m'>NaN</data></node>",
            "line 7: node c: the elevation_m must be a number",
        ),
        (
            "<node id='c'><data key='kind'>tank</data></node>",
            "line 7: node c: the initial_level_m is missing",
        ),
        ("<node id='&x;'/>", "line 7: node &x;: `&x;` is markup"),
        ("<node id='c'><graph/></node>", "line 7: a nested or external graph"),
        ("<node id='c'></edge>", "line 7: `edge` is closed but is not open"),
        ("<node id=c>", "line 7: what follows is not well-formed XML"),
        (
            "<data key='epanet'>[OPTIONS]\nUnits pints</data>",
            "line 8: option Units: the flow unit must be",
        ),
        (
            "<data key='epanet'>[DEMANDS]\na 1</data>",
            "line 8: the title, nodes, links, demands and leaks belong",
        ),
        (&"<a>".repeat(100_000), "line 7: the limit is 32 levels of nested elements"),
    ] {
        let error = refusal(document(more)).to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let text = graphml(&read(SMALL));
    for end in (1..text.trim_end().len()).step_by(7) {
        refusal(&text[..end]);
    }
}
