//! What the title of a price list's column means, and the units that titles and cells name.

use super::super::sheet::plain;
use super::super::{INCH, MILLIMETRE, Ratio};
use crate::units::{FOOT_M, PRESSURE_UNITS};
use hydrogen_core::network::PressureUnits;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Inside,
    /// A diameter that does not say which.
    Diameter,
    Outside,
    Nominal,
    Wall,
    /// The standard dimension ratio: the outside diameter over the wall.
    Sdr,
    Roughness,
    Cost,
    Rating,
    PriceList,
    Label,
}

/// The documented titles. They need no guess, and come before any other of their meaning.
const STANDARD: [(&str, Meaning); 15] = [
    ("diameter_mm", Meaning::Diameter),
    ("diameter_in", Meaning::Diameter),
    ("roughness", Meaning::Roughness),
    ("cost_per_m", Meaning::Cost),
    ("cost_per_ft", Meaning::Cost),
    ("pn_bar", Meaning::Rating),
    ("rating_m", Meaning::Rating),
    ("rating_ft", Meaning::Rating),
    ("rating_psi", Meaning::Rating),
    ("rating_kpa", Meaning::Rating),
    ("rating_bar", Meaning::Rating),
    ("price_list", Meaning::PriceList),
    ("name", Meaning::Label),
    ("material", Meaning::Label),
    ("sdr", Meaning::Sdr),
];

/// A title has the meaning of the first of these that has one of its words.
const KEYWORDS: [(Option<Meaning>, &str); 11] = [
    (Some(Meaning::Cost), "cost costs price prices prix preis kosten precio costo preço prezzo"),
    (None, "weight mass flow capacity code sku no number qty quantity length stock tolerance"),
    (Some(Meaning::Sdr), "sdr dr ratio"),
    (Some(Meaning::Wall), "wall thickness thk wanddicke épaisseur espesor"),
    (Some(Meaning::Rating), "pn rating pressure class"),
    (Some(Meaning::Roughness), "roughness hazen hw manning mannings ks rauheit rugosité rugosidad"),
    (Some(Meaning::Outside), "od outside outer external ext außendurchmesser extérieur exterior"),
    (Some(Meaning::Inside), "id inside inner internal int innendurchmesser intérieur interior"),
    (Some(Meaning::Nominal), "dn nominal nb nps"),
    (Some(Meaning::Inside), "bore"),
    (Some(Meaning::Diameter), "diameter dia diam ø durchmesser diamètre diámetro diametro"),
];

/// The words that may stand beside a number in a cell and change nothing.
const ASIDES: &str = "per dn pn sdr dr od id ø c class linear lin running us a au nz \
    eur euro usd gbp inr rs r zar aud cad nzd chf kr sek nok dkk pln zł czk brl mxn jpy cny kes ksh \
    ngn idr rp php pkr lkr bdt tk aed sar";

/// Some text as lower-case words and whole numbers.
#[derive(Clone, Debug, Default)]
pub(super) struct Words(Vec<String>);

impl Words {
    pub fn of(text: &str) -> Self {
        let text = text
            .replace(['"', '″', '”'], " in ")
            .replace('/', " per ")
            .replace(['⌀', 'Ø', 'ø'], " ø ");
        // Full stops go, so that O.D. is one word.
        let text =
            text.to_lowercase().replace("o.d", "od").replace("i.d", "id").replace("h-w", "hw");
        let characters = Vec::from_iter(text.chars());
        let runs = characters.chunk_by(|a, b| {
            (a.is_alphabetic() && b.is_alphabetic()) || (a.is_numeric() && b.is_numeric())
        });
        Self(runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect())
    }

    /// Whether it has any of some words, which have blanks between them.
    pub fn has(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.0.iter().any(|own| own == word))
    }

    pub fn starts_with(&self, words: &str) -> bool {
        self.0.first().is_some_and(|first| words.split(' ').any(|word| word == first))
    }

    /// The unit of length that it names. Of several, the last: "diameter in mm".
    pub fn length(&self) -> Option<Ratio> {
        self.0.iter().rev().find_map(|word| length_unit(word))
    }

    /// The metres that a price is for, as in "per 100 ft".
    pub fn priced_length_m(&self) -> Option<f64> {
        // In "price in EUR", `in` is no unit.
        let is_unit = |word: &String| word != "in" && length_unit(word).is_some();
        let place = self.0.iter().rposition(is_unit)?;
        let (times, over) = length_unit(&self.0[place])?;
        let count = self.0[..place].last().and_then(|word| word.parse::<u16>().ok());
        Some(
            f64::from(count.filter(|count| (1..=1000).contains(count)).unwrap_or(1)) * times / over,
        )
    }

    /// The unit of pressure that it names, and how many of that unit its own unit is.
    pub fn pressure(&self) -> Option<(PressureUnits, f64)> {
        const BAR_PER_KGF_CM2: f64 = 0.980_665;
        let unit = |word: &String| match word.as_str() {
            "mpa" => Some((PressureUnits::Kpa, 1e3)),
            "kg" | "kgf" => Some((PressureUnits::Bar, BAR_PER_KGF_CM2)),
            "bars" => Some((PressureUnits::Bar, 1.0)),
            "mh" | "mwc" | "metres" | "meters" => Some((PressureUnits::Metres, 1.0)),
            word => PRESSURE_UNITS.iter().find(|unit| unit.0 == word).map(|unit| (unit.1, 1.0)),
        };
        self.0.iter().find_map(unit).or(self.has("pn").then_some((PressureUnits::Bar, 1.0)))
    }

    /// Whether it has nothing but the units and signs that may stand beside a number.
    pub fn is_unit_of(&self, meaning: Meaning) -> bool {
        self.0.iter().map(|word| Self(vec![word.clone()])).all(|word| {
            word.has(ASIDES)
                || match meaning {
                    Meaning::Rating => word.pressure().is_some(),
                    Meaning::Cost => word.priced_length_m().is_some(),
                    _ => word.length().is_some(),
                }
        })
    }
}

fn length_unit(word: &str) -> Option<Ratio> {
    Some(match word {
        "mm" | "millimetres" | "millimeters" => MILLIMETRE,
        "cm" => (1.0, 100.0),
        "in" | "inch" | "inches" => INCH,
        "m" | "metre" | "meter" | "metres" | "meters" | "mtr" | "lm" | "rm" | "rmt" => (1.0, 1.0),
        "km" => (1e3, 1.0),
        "ft" | "foot" | "feet" | "lf" => (FOOT_M, 1.0),
        "yd" | "yard" => (3.0 * FOOT_M, 1.0),
        "mft" | "millifeet" => (FOOT_M, 1e3),
        _ => return None,
    })
}

/// A column's title, understood.
#[derive(Clone, Debug)]
pub(super) struct Title {
    pub meaning: Meaning,
    pub words: Words,
    pub is_standard: bool,
}

impl Title {
    /// `units` is what stands below it, in a row of units.
    pub fn read(title: &str, units: &str) -> Option<Self> {
        let own = plain(title);
        if let Some(&(standard, meaning)) = STANDARD.iter().find(|it| plain(it.0) == own) {
            let words = Words::of(&format!("{standard} {units}"));
            return Some(Self { meaning, words, is_standard: true });
        }
        let words = Words::of(&format!("{title} {units}"));
        let keyword = KEYWORDS.iter().find(|(_, keywords)| words.has(keywords));
        let meaning = keyword.map_or_else(|| meaning_by_hints(title, &words), |it| it.0)?;
        // Without a unit, `ID` is as likely to number the rows.
        let is_identifier = meaning == Meaning::Inside
            && words.has("id")
            && !words.has("diameter dia")
            && words.length().is_none();
        (!is_identifier).then_some(Self { meaning, words, is_standard: false })
    }
}

/// The meaning of a title that has only a symbol, or a word with several senses.
fn meaning_by_hints(title: &str, words: &Words) -> Option<Meaning> {
    let has_currency = title.contains(['$', '€', '£', '¥', '₹']);
    let is_price = has_currency || (words.has("per") && words.is_unit_of(Meaning::Cost));
    Some(match () {
        () if is_price || words.has("rate rates") => Meaning::Cost,
        () if words.has("size") => Meaning::Nominal,
        () if words.starts_with("c k chw") || words.has("friction coefficient") => {
            Meaning::Roughness
        }
        () if words.starts_with("d di") => Meaning::Diameter,
        () if words.starts_with("e s t") && words.length().is_some() => Meaning::Wall,
        () if words.has("name material description item product type designation") => {
            Meaning::Label
        }
        () => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::{Meaning::*, *};

    #[test]
    fn titles_mean_what_people_mean_by_them() {
        for (meaning, titles) in [
            (Some(Inside), "Inside diameter (mm)|I.D. (in)|Bore|internal_diameter_mm"),
            (Some(Diameter), "Diameter (in)|Ø mm|Dia.|DiameterMM"),
            (Some(Outside), "OD (mm)|O.D.|Nominal outside diameter|outside_diameter_mm"),
            (Some(Nominal), "DN|Nominal bore|Pipe size"),
            (Some(Wall), "Wall thickness (mm)|e (mm)|wall_mm"),
            (Some(Roughness), "Hazen-Williams C|C|C factor|k (mm)|Manning's n"),
            (Some(Cost), "Cost ($/ft)|Rate (Rs/m)|€/m|USD/LF|List price|Price per 6 m length"),
            (Some(Rating), "PN|Pressure rating (psi)|Nominal pressure, bar"),
            (None, "ID|Weight (kg/m)|Flow rate|Item no.|Remarks"),
        ] {
            for title in titles.split('|') {
                assert_eq!(Title::read(title, "").map(|it| it.meaning), meaning, "{title}");
            }
        }
    }

    #[test]
    fn a_price_is_for_the_length_that_its_title_names() {
        let length_m = |title| Words::of(title).priced_length_m();
        assert_eq!(length_m("Price per 6 m length"), Some(6.0));
        assert_eq!(length_m("$/100ft"), Some(30.48));
        assert_eq!(length_m("Price 2024 / m"), Some(1.0));
        assert_eq!(length_m("Price in EUR"), None);
    }
}
