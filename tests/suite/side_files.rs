//! Catalogues, limits and lists as people save them.

use crate::support::{Run, Scratch};

const CATALOGUE: &str =
    "diameter_mm,roughness,cost_per_m\n110.2,145,45.5\n156,130,78\n258,130,1137.5\n";

/// Judges the example's own design with one side file.
fn evaluate(flag: &str, contents: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    scratch.write("side.csv", contents);
    let catalogue = if flag == "catalogue" { "" } else { "--catalogue catalogue.csv" };
    scratch.run(&format!("evaluate village.inp {catalogue} --{flag} side.csv"))
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_catalogue_reads_alike_however_it_was_saved() {
    let clean = evaluate("catalogue", CATALOGUE).succeeded().stdout;
    let german = CATALOGUE.replace(',', ";").replace('.', ",").replace("1137", "1.137");
    for contents in [
        format!("\u{feff}{CATALOGUE}").into_bytes(),
        utf16(&format!("\u{feff}{}", CATALOGUE.replace(',', "\t"))),
        utf16(CATALOGUE),
        CATALOGUE.replace('\n', "\r").into_bytes(),
        format!("{CATALOGUE}\0\0").into_bytes(),
        [b"Pr\xe9cis: cost by diameter\r\n,,\r\n", CATALOGUE.as_bytes(), b",,\n\n# end\n"].concat(),
        format!("sep=;\n{german}").into_bytes(),
        CATALOGUE.replace("1137.5", "\"$1,137.50\"").into_bytes(),
        CATALOGUE.replace("diameter_mm,roughness", "Diameter (mm), ROUGHNESS ").into_bytes(),
        b"cost_per_m,diameter_mm,roughness,\n1137.5,258,130,\n45.5,110.2,145\n78,156,130".to_vec(),
    ] {
        let run = evaluate("catalogue", &contents).succeeded();
        assert_eq!(
            (&run.stdout, &*run.stderr),
            (&clean, ""),
            "{}",
            String::from_utf8_lossy(&contents)
        );
    }
}

#[test]
fn a_suppliers_list_gives_the_same_pipes_and_says_its_guesses_in_one_line() {
    let pipes = |run: &Run| {
        let (mut judged, mut sizes) = (run.json(), Vec::new());
        for size in judged["sizes"].as_array_mut().unwrap() {
            sizes.push(["diameter_mm", "roughness", "cost"].map(|field| size[field].take()));
        }
        sizes
    };
    let judge = |contents: &str| {
        let scratch = Scratch::new();
        scratch.write("side.csv", contents);
        scratch.run("evaluate village.inp --catalogue side.csv --json").succeeded()
    };
    let clean = pipes(&judge(CATALOGUE));
    for (contents, said) in [
        (
            "Price list, all sizes\nOD (mm),Wall,C factor,Rate (Rs/m)\n\
             125,7.4,145,Rs. 45.5\n170,7,130,78\n274,8,130,1137.5",
            "`OD (mm)` less twice `Wall` as the inside diameter",
        ),
        (
            "Size,SDR,C,Price per 6 m\nmm,,,EUR\n137.75,SDR 10,145,273\n195,10,130,468\n322.5,10,130,6825",
            "`Price per 6 m` as the price of 6 m",
        ),
        (
            "\"Inside\ndiameter\";Hazen-Williams C;€/m\nPE 100\n11,02 cm;145;45,5 €\n\
             Iron\n156 mm;130;78\n258 mm;130;1137,5\nPrices exclude VAT",
            "on lines 3, 5, 8",
        ),
        (&CATALOGUE.replace("_mm", ""), "`diameter` in mm"),
        (&format!("{CATALOGUE}Total,,1261"), "skipped a total, heading or note on line 5"),
        (&format!("{CATALOGUE}524.2,405,1261"), "skipped a total, heading or note on line 5"),
    ] {
        let run = judge(contents).said(0, said);
        assert_eq!((pipes(&run), run.stderr.lines().count()), (clean.clone(), 1), "{}", run.stderr);
    }
    judge(&CATALOGUE.replace("diameter_mm", "DN")).said(0, "`DN` is a nominal size");
}

#[test]
fn what_is_ambiguous_or_wrong_is_named_with_its_line() {
    let header = "diameter_mm;roughness;cost_per_m\n";
    let case = "case,node,flow_lps,min_pressure_m\n";
    for (flag, contents, said) in [
        (
            "catalogue",
            format!("{header}\n100;130;1.200"),
            "line 3: cost_per_m `1.200` is ambiguous",
        ),
        ("catalogue", format!("{header}100;130;n/a"), "line 2: cost_per_m `n/a` is not a number"),
        ("catalogue", format!("{header}-100;130;1"), "line 2: the diameter must be positive"),
        ("catalogue", format!("{header}{}", "1;1;1\n".repeat(255)), "line 256: the limit is 254"),
        (
            "catalogue",
            format!("{CATALOGUE}300,5,130,9"),
            "line 5: there are more cells than columns",
        ),
        ("catalogue", "diameter,roughness,cost_per_m\n24,130,5".into(), "in mm or in inches"),
        ("catalogue", "diameter_mm,cost_per_m\n100,5".into(), "--roughness gives one"),
        ("catalogue", "diameter_mm,C,Price each\n100,130,5".into(), "price of a known length"),
        ("catalogue", "OD mm,Wall,C,$/m\n20,10,130,5".into(), "line 2: the wall must be"),
        ("catalogue", format!("{header}100;130;5k"), "line 2: cost_per_m `5k` is not a number"),
        ("catalogue", "100,130,5".into(), "there is no header"),
        ("catalogue", "<!DOCTYPE html>".into(), "HTML page"),
        ("catalogue", "PK\x03\x04".into(), "workbook"),
        (
            "node-limits",
            "node,min_pressure_m\nMill,5\nMill,6".into(),
            "line 3: `Mill`: it is on line 2",
        ),
        (
            "node-limits",
            "node,min_pressure_m\nMall,5".into(),
            "line 2: `Mall`: village.inp has no such",
        ),
        ("fixed", "P1\n\nP99".into(), "line 3: `P99`"),
        ("groups", "pipe,group\nP1,a\nP1,b".into(), "line 3: `P1`: it is on line 2"),
        ("load-cases", format!("{case}a,Mill,5,10\na,Ford,5,12"), "line 3: case `a` already has"),
    ] {
        evaluate(flag, contents).said(2, said);
    }
}

#[test]
fn limits_take_units_and_a_misspelt_column_gets_a_warning() {
    evaluate("node-limits", "Node;Min pressure (psi)\nGate;52,0").succeeded();
    assert_eq!(evaluate("node-limits", "Node;Min pressure (psi)\nGate;53,0").status, 1);
    assert_eq!(evaluate("node-limits", "node,min_pressure_psi\n,psi\nGate,53 psi").status, 1);
    evaluate("node-limits", "node,min_pressure_m\nGate,53 psi").said(2, "`53 psi` is not a number");
    evaluate("node-limits", "node,min_pressure_m,max_presure_m\nGate,,20")
        .said(0, "`max_presure_m` is not used");
}

#[test]
fn a_guessed_code_page_and_a_file_without_entries_get_a_warning() {
    let named = b"diameter_mm,roughness,cost_per_m,name\n110.2,145,45,\xc4\n156,130,78\n258,130,99";
    evaluate("catalogue", named).said(0, "is read as Windows-1252; if its names come out wrong");
    for (flag, contents) in [("fixed", ""), ("node-limits", "node,min_pressure_m\n")] {
        evaluate(flag, contents).said(0, "side.csv: it has no entries");
    }
    evaluate("fixed", "\x1b[2JP1").said(2, "`?[2JP1`");
}

#[test]
fn an_empty_list_of_hydrants_is_blamed_and_not_the_model() {
    let scratch = Scratch::new();
    scratch.write("side.csv", "node,flow_lps\n");
    scratch
        .run("fireflow village.inp --hydrants side.csv")
        .said(2, "side.csv: it names no hydrant");
}

#[test]
fn two_spellings_of_a_name_get_a_warning() {
    let cases = "case,node,flow_lps,min_pressure_m\nfire 1.1,Mill,1,10\n";
    evaluate("load-cases", format!("{cases}Fire 1.1.,Ford,1,10"))
        .said(0, "line 3: `Fire 1.1.` and `fire 1.1` are kept apart");
    evaluate("groups", "pipe,group\nP1,old main\nP2,old  main").said(0, "are kept apart");
    assert_eq!(evaluate("load-cases", format!("{cases}fire 11,Ford,1,10")).succeeded().stderr, "");
}

#[test]
fn a_row_of_units_may_have_a_currency() {
    let clean = evaluate("pipes", "pipe,cost_factor,min_diameter_mm\nP1,2,100").succeeded();
    let units = evaluate("pipes", "pipe,cost_factor,min_diameter_mm\n,$,mm\nP1,2,100");
    assert_eq!(units.succeeded().stdout, clean.stdout);
}

#[test]
fn a_list_of_pipes_may_have_a_header_comments_and_quotes() {
    let clean = evaluate("fixed", "P1\nP2\n").succeeded().stdout;
    assert_ne!(clean, evaluate("fixed", "").succeeded().stdout);
    for contents in
        [&b"# trunk\r\nPipe ID\r\n \"P1\" \r\n\r\nP2,, ; new\r\n"[..], &utf16("\u{feff}P1\rP2\0")]
    {
        assert_eq!(evaluate("fixed", contents).succeeded().stdout, clean);
    }
}
