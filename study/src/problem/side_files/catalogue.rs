//! Price lists: the pipes and the relinings on offer.

use super::{Document, Sheet, diameter_titles, one_line, pressure, pressure_titles};
use crate::error::{Error, Result};
use crate::units::{FOOT_M, Pressure};
use hydrogen_core::network::{NetworkError, PressureUnits};
use hydrogen_core::sizing::{Catalogue, PipeType};

/// One row of a price list.
#[derive(Clone, Debug)]
pub struct Offer {
    pub pipe: PipeType,
    pub name: String,
    /// Empty for the list that has no name.
    pub price_list: String,
    pub rating: Option<Pressure>,
}

/// The pipes on offer. `roughness` is for those that have none.
pub fn catalogue(document: &Document, roughness: Option<f64>) -> Result<Vec<Offer>> {
    let sheet = Sheet::new(document, &["diameter", "cost"], "diameter_mm,roughness,cost_per_m")?;
    let (diameter, (times, over)) = sheet.require(&diameter_titles("diameter"))?;
    let own_roughness = match roughness {
        Some(_) => sheet.column("roughness")?,
        None => Some(sheet.require(&[("roughness", ())])?.0),
    };
    let (cost, per_m) = sheet.require(&[("cost_per_m", 1.0), ("cost_per_ft", FOOT_M)])?;
    let mut ratings = pressure_titles("rating").to_vec();
    ratings.push(("pn_bar".into(), PressureUnits::Bar));
    let (rating, list) = (sheet.find(&ratings)?, sheet.column("price_list")?);
    let labels = [sheet.column("name")?, sheet.column("material")?].into_iter().flatten();
    let optional = [own_roughness, list, rating.map(|it| it.0)].into_iter().flatten();
    sheet.warn_of_unused(labels.clone().chain([diameter, cost]).chain(optional));
    let (mut catalogue, mut offers) = (Catalogue::new(), Vec::new());
    for row in sheet.rows() {
        let row = row?;
        let own = row.scaled(own_roughness.map(|column| (column, (1.0, 1.0))))?;
        let pipe = PipeType {
            diameter_m: row.number(diameter)? * times / over,
            roughness: own.or(roughness).ok_or_else(|| row.error("`roughness` is empty"))?,
            cost_per_m: row.number(cost)? / per_m,
        };
        catalogue.add(pipe).map_err(|error| match error {
            NetworkError::Full => {
                row.error(format_args!("the limit is {} pipe types", Catalogue::MAX_TYPES))
            }
            _ => row.error(error),
        })?;
        let words = labels.clone().map(|column| row.cell(column));
        offers.push(Offer {
            pipe,
            name: one_line(&words.collect::<Vec<_>>().join(" ")),
            price_list: one_line(list.map_or("", |column| row.cell(column))),
            rating: pressure(&row, rating)?,
        });
    }
    if offers.is_empty() {
        return Err(Error::in_file(&document.path, "there are no pipe types below the header"));
    }
    document.check_names(offers.iter().map(|offer| &offer.name));
    Ok(offers)
}

/// For pipes of each diameter, their roughness after relining and its price.
pub fn relinings(document: &Document) -> Result<Vec<PipeType>> {
    Ok(catalogue(document, None)?.into_iter().map(|offer| offer.pipe).collect())
}
