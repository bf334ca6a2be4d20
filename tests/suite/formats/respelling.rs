//! One model, spelt at random in the many ways that EPANET accepts.

use crate::support::{Scratch, project, python};
use hydrogen_core::formats::{Reader, write_inp};
use std::ffi::OsStr;

/// The first character of a word says how it may be spelt:
///
/// | mark | word |
/// |---|---|
/// | `#` | a number |
/// | `%` | a number that means no bound, at any size past the largest |
/// | `^` | a keyword, of which only the part before a `.` counts |
/// | `_` | a word that EPANET does not look at |
/// | `@` | a time in minutes, and `$` a time of day |
/// | `?` | a last word that is the default, or `""` |
/// | `+` | surplus words, or none |
/// | `~` | skipped words, or none |
const MODEL: &str = r#"^[TITLE]
A town
^[JUNCTIONS]
A #10 #2.5 day +
B #12.25 #4 ?""
C #8 ?0
D #5 #1 day
E #6 #0.5
F #7 #0.75
G #9
^[RESERVOIRS]
R #20 ?""
^[TANKS]
T #55 #3 #0.5 #8 #12 #0 cone ^NO +
S #54 #4 #0 #9 #15 #0 ?""
^[PIPES]
P1 A B #500 #200 #120 #1.5 ^OPEN +
P2 B C #400 #150 #110 ?0
P3 A T #300 #200 #130 #0 ?Open
P4 C S #350 #100 #130 ^CV
P5 A C #900 #80 #100 ^CLOSED
^[PUMPS]
U R A ^HEAD lift ^SPEE.D #1.125 ?0.08
^[VALVES]
V1 B D #100 ^PRV #30 #0.25 +
V2 C E #100 ^TCV ?0
V3 C F #100 ^FCV % ?0
V4 A G #100 ^TCV #5
^[DEMANDS]
D #1 day +
D #0.5 ?""
^[EMITTERS]
E #0.125 +
^[STATUS]
V4 ^OPEN
^[PATTERNS]
day #1 #1.5 #0.75
^[CURVES]
lift #15 #40
cone #0 #0
cone #8 #900
^[CONTROLS]
_LINK P5 ^OPEN _AT ^TIME @90
_LINK P5 ^CLOSED _AT ^CLOCKTIME $750
_LINK U #0.875 _IF _NODE T ^ABOVE #3.5 +
_LINK U ^CLOSED _IF _NODE T ^ABOVE %
^[RULES]
^RULE noon
^IF ^SYSTEM ^CLOCKTIME ^>= $780
^OR ^TANK T ^LEVEL ^BELOW #1
^AND ^JUNC.TION A ^PRESSURE ^< %
^THEN _VALVE V1 _SETTING _IS #25
^ELSE _VALVE V1 _SETTING _IS #30
^PRIO.RITY #2 +
^[ENERGY]
^GLOB.AL ~ ^EFFI.CIENCY #62.5
^PUMP U ~ ^PRICE #0.125
^DEMAN.D _CHARGE #3
^[TIMES]
^DURA.TION ~ @360
^HYDR.AULIC _TIMESTEP ~ @30
^PATT.ERN ^TIME.STEP ~ @120
^REPO.RT ^STAR.T ~ @60
^STAR.T _CLOCKTIME ~ $540
^[OPTIONS]
^UNIT.S ^LPS +
^HEADL.OSS ^H-W +
^DEMAND _MULTIPLIER #1.25 +
^SPEC.IFIC _GRAVITY ?1
^VISC.OSITY ?1
^EMIT.TER _EXPONENT #0.625
^PRESSURE ?METERS
^[END]"#;

/// Chooses spellings. Without a state it always chooses the first, which is the plain one.
struct Speller(Option<u64>);

impl Speller {
    /// Knuth's linear congruential generator.
    fn below(&mut self, count: usize) -> usize {
        self.0.as_mut().map_or(0, |state| {
            *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (*state >> 33) as usize % count
        })
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn keyword(&mut self, word: &str) -> String {
        let (stem, rest) = word.split_once('.').unwrap_or((word, ""));
        let ending =
            if word.contains(['<', '>']) { "" } else { self.pick(&[rest, "", "s", "xyz"]) };
        let letters = stem.chars().chain(ending.chars());
        letters.map(|letter| self.pick(&[letter, letter.to_ascii_lowercase()])).collect()
    }

    /// Every number of the model is a whole number of eighths.
    fn number(&mut self, value: f64) -> String {
        self.pick(&[
            format!("{value}"),
            format!("+{value:.4}"),
            format!("00{value}"),
            format!("{value:E}"),
            format!("{}.e-3", value * 1e3),
            format!("{value:.18}").trim_start_matches('0').to_owned(),
            format!("0x{:x}p-3", (value * 8.0) as u32),
            format!("{value}\u{a0}"),
        ])
    }

    fn time(&mut self, minutes: u32, is_of_day: bool) -> String {
        let (hours, minute) = (minutes / 60, minutes % 60);
        let half = self.keyword(if hours < 12 { "AM" } else { "PM" });
        let [hour, min, sec] = ["HOU.RS", "MIN.UTES", "SEC.ONDS"].map(|unit| self.keyword(unit));
        let spellings = [
            format!("{hours}:{minute:02}"),
            format!("{hours:02}:{minute}:00"),
            format!("{hours}:{minute}:"),
            format!("{}", f64::from(minutes) / 60.0),
            format!("{} {hour}", f64::from(minutes) / 60.0),
            format!("{minutes} {min}"),
            format!("{} {sec}", minutes * 60),
            format!("{}:{minute:02} {half}", (hours + 11) % 12 + 1),
        ];
        self.pick(&spellings[..spellings.len() - usize::from(!is_of_day)])
    }

    fn word(&mut self, marked: &str) -> String {
        let (mark, word) = marked.split_at(1);
        match mark {
            "#" => self.number(word.parse().unwrap()),
            "%" => self.pick(&["1e20", "1E+30", "99999999999999999"]).into(),
            "^" => self.keyword(word),
            "_" => self.pick(&[word, "x", "Timstep", "día"]).into(),
            "@" | "$" => self.time(word.parse().unwrap(), mark == "$"),
            "?" => self.pick(&["", word]).into(),
            "+" => self.pick(&["", "steel", "1987 7", "*"]).into(),
            "~" => self.pick(&["", "=", "Step", "is about"]).into(),
            _ => marked.into(),
        }
    }

    fn model(&mut self) -> String {
        let (mut text, line_end) = (String::new(), self.pick(&["\n", "\r\n"]));
        for row in MODEL.lines() {
            if !row.contains(['^', '#']) {
                text += &format!("{row}{line_end}");
                continue;
            }
            for (index, marked) in row.split(' ').enumerate() {
                let gap = self.pick(&[" ", "\t", "   ", " \t "]);
                text += if index > 0 { gap } else { &gap[1..] };
                text += &self.word(marked);
            }
            text += self.pick(&["", " ", " ;remark", " ; \"a\" [b]"]);
            text += line_end;
        }
        text
    }
}

/// The model as it is written anew, which is the same only for the same network.
#[track_caller]
fn meaning(text: &str) -> String {
    let reader = Reader::new(text.as_bytes()).unwrap();
    let (mut block, mut written) = (vec![0; reader.bytes_needed()], Vec::new());
    let network = reader.read(&mut block, &mut |_| {});
    let network = network.unwrap_or_else(|error| panic!("{error}, in:\n{text}"));
    write_inp(&network, &mut |piece| written.extend_from_slice(piece));
    String::from_utf8(written).unwrap()
}

#[test]
fn no_spelling_is_refused_or_changes_the_network() {
    let plain = meaning(&Speller(None).model());
    for seed in 0..2000 {
        let text = Speller(Some(seed)).model();
        assert_eq!(meaning(&text), plain, "{text}");
    }
}

#[test]
#[ignore = "needs Python with EPANET"]
fn epanet_accepts_each_spelling_and_finds_the_same_heads() {
    let scratch = Scratch::new();
    let seeds = [None].into_iter().chain((0..300).map(Some));
    let paths = Vec::from_iter(seeds.enumerate().map(|(number, seed)| {
        let name = format!("{number}.inp");
        scratch.write(&name, Speller(seed).model());
        scratch.path(name)
    }));
    let arguments = Vec::from_iter(paths.iter().map(|path| path as &dyn AsRef<OsStr>));
    python(&project("tests/scripts/same_in_epanet.py"), &arguments).succeeded();
}
