//! Designs in files: the network's own, a sized copy of it, and CSV for one design or a front.

use crate::error::{Error, Result};
use crate::files::{self, Source};
use crate::problem::side_files::{Document, Row, Sheet};
use crate::text::{guard, tidy};
use crate::{Point, Study};
use hydrogen_core::formats::SizedPipe;
use hydrogen_core::sizing::{PipeType, Role, Size};
use std::collections::BTreeMap;
use std::path::Path;

/// Diameters in inches, and those of files written with few decimals, are not exact.
const SAME_DIAMETER_M: f64 = 1e-5;
/// Follows a pipe's ID in the title of a front's column of roughness.
const ROUGHNESS_SUFFIX: &str = " roughness";

fn is_type(pipe: &PipeType, diameter_m: f64, roughness: Option<f64>) -> bool {
    (pipe.diameter_m - diameter_m).abs() <= SAME_DIAMETER_M
        && roughness.is_none_or(|it| (pipe.roughness - it).abs() <= 1e-9 * it)
}

impl Study {
    /// The diameter of a size; 0 for a pipe that is not built.
    pub(super) fn diameter_mm(&self, size: Size) -> f64 {
        self.problem().catalogue().get(size).map_or(0.0, |pipe| tidy(pipe.diameter_m * 1e3))
    }

    pub(super) fn roughness(&self, size: Size) -> Option<f64> {
        self.problem().catalogue().get(size).map(|pipe| pipe.roughness)
    }

    fn roughness_cell(&self, size: Size) -> String {
        self.roughness(size).map(|roughness| roughness.to_string()).unwrap_or_default()
    }

    /// The network's own design. Each of its pipes must be in the catalogue.
    pub fn file_design(&self) -> Result<Vec<Size>> {
        match self.nearest_design() {
            (design, None) => Ok(design),
            (_, Some(pipes)) => Err(Error::in_file(
                self.model.path(),
                format_args!("there is no price for {pipes}"),
            )),
        }
    }

    /// The design nearest to the network's own, and words for the pipes in which the two differ.
    pub(crate) fn nearest_design(&self) -> (Vec<Size>, Option<String>) {
        let links = self.model.network().links();
        let mut design = vec![Size::NONE; links.len()];
        self.problem().network_design(&mut design);
        let strays = self.problem().sized_links().filter(|&link| {
            let (own, nearest) = (&links[link], self.problem().catalogue().get(design[link]));
            nearest.is_some_and(|pipe| !is_type(pipe, own.diameter_m, Some(own.roughness)))
        });
        let or_else = if self.has_groups() { ", or differ within a group" } else { "" };
        let words = self.name_pipes(strays).map(|pipes| {
            format!("{pipes}, whose diameter and roughness are not in the catalogue{or_else}")
        });
        (design, words)
    }

    fn check_length(&self, design: &[Size]) -> Result {
        match (design.len(), self.model.network().links().len()) {
            (sizes, links) if sizes == links => Ok(()),
            (sizes, links) => {
                Err(Error::input(format_args!("the design has {sizes} sizes for {links} links")))
            }
        }
    }

    /// Saves the user's network with a design's sizes.
    pub fn save_sized(&self, path: impl AsRef<Path>, design: &[Size]) -> Result {
        self.check_length(design)?;
        self.model.save_sized(path.as_ref(), &|link| {
            self.problem().sized_link(link, design[link]).map(SizedPipe::from)
        })
    }

    /// Saves a design with one row for each pipe.
    pub fn save_design(&self, path: impl AsRef<Path>, design: &[Size]) -> Result {
        self.check_length(design)?;
        files::save(path.as_ref(), |out| {
            let mut csv = csv::Writer::from_writer(out);
            csv.write_record(["pipe", "diameter_mm", "roughness", "length_m", "cost", "name"])?;
            for link in self.problem().sized_links() {
                let size = design[link];
                csv.write_record([
                    &*guard(&self.model.link_id(link)),
                    &self.diameter_mm(size).to_string(),
                    &self.roughness_cell(size),
                    &tidy(self.model.network().links()[link].length_m).to_string(),
                    &tidy(self.problem().link_cost(link, size)).to_string(),
                    &guard(self.size_name(size)),
                ])?;
            }
            csv.flush()
        })
    }

    /// Saves a front with one row for each design. Where a diameter does not tell the catalogue's
    /// types apart, columns of roughness follow those of diameter.
    pub fn save_front(&self, path: impl AsRef<Path>, front: &[Point]) -> Result {
        front.iter().try_for_each(|point| self.check_length(&point.design))?;
        let types = self.problem().catalogue().sizes().map(|(_, pipe)| pipe);
        let is_ambiguous =
            types.clone().zip(types.skip(1)).any(|(a, b)| is_type(a, b.diameter_m, None));
        let links = self.problem().sized_links();
        let ambiguous = links.clone().filter(|_| is_ambiguous);
        let id = |link| guard(&self.model.link_id(link)).into_owned();
        let diameters: BTreeMap<_, _> = (self.problem().catalogue().sizes())
            .map(|(size, _)| (size, self.diameter_mm(size).to_string()))
            .collect();
        files::save(path.as_ref(), |out| {
            let mut csv = csv::Writer::from_writer(out);
            let titles = ["cost", "resilience"].map(String::from).into_iter();
            let roughness_titles = ambiguous.clone().map(|link| id(link) + ROUGHNESS_SUFFIX);
            csv.write_record(titles.chain(links.clone().map(id)).chain(roughness_titles))?;
            for Point { cost, resilience, design } in front {
                csv.write_field(tidy(*cost).to_string())?;
                csv.write_field(tidy(*resilience).to_string())?;
                for link in links.clone() {
                    csv.write_field(diameters.get(&design[link]).map_or("0", String::as_str))?;
                }
                csv.write_record(ambiguous.clone().map(|link| self.roughness_cell(design[link])))?;
            }
            csv.flush()
        })
    }

    /// Reads what [`Study::save_design`] wrote, or with `point`, that row of a front, from 1.
    pub fn read_design(&self, file: impl Into<Source>, point: Option<usize>) -> Result<Vec<Size>> {
        let document = Document::open(&file.into(), self.model.code_page())?;
        let mut sizes = vec![None; self.model.network().links().len()];
        match point {
            Some(point) => self.read_point(&document, point, &mut sizes)?,
            None => self.read_pipes(&document, &mut sizes)?,
        }
        let missing = self.problem().sized_links().filter(|&link| sizes[link].is_none());
        match self.name_pipes(missing) {
            Some(pipes) => {
                Err(Error::in_file(&document.path, format_args!("there is no size for {pipes}")))
            }
            None => Ok(sizes.into_iter().map(Option::unwrap_or_default).collect()),
        }
    }

    fn read_pipes(&self, document: &Document, sizes: &mut [Option<Size>]) -> Result {
        let sheet = Sheet::new(document, &["pipe", "diameter"], "pipe,diameter_mm")
            .map_err(|error| error.with_hint("for a front, give --point"))?;
        let (pipe, ()) = sheet.require(&[("pipe", ())])?;
        let (diameter, ()) = sheet.require(&[("diameter_mm", ())])?;
        let roughness = sheet.find(&[("roughness", ())])?.map(|(column, ())| column);
        sheet.rows().try_for_each(|row| {
            let row = row?;
            self.read_size(&row, row.text(pipe)?, diameter, roughness, sizes)
        })
    }

    fn read_point(&self, document: &Document, point: usize, sizes: &mut [Option<Size>]) -> Result {
        let sheet = Sheet::new(document, &["cost", "resilience"], "cost,resilience,P1,P2")?;
        let row = sheet.rows().nth(point.wrapping_sub(1)).unwrap_or_else(|| {
            let points = sheet.rows().count();
            Err(Error::in_file(&document.path, format_args!("its points are 1 to {points}")))
        })?;
        let ids = sheet.header().get(2..).unwrap_or_default();
        let has_roughness = ids.last().is_some_and(|title| title.ends_with(ROUGHNESS_SUFFIX));
        let pipes = if has_roughness { ids.len() / 2 } else { ids.len() };
        (2..).zip(&ids[..pipes]).try_for_each(|(column, id)| {
            self.read_size(&row, id, column, has_roughness.then_some(column + pipes), sizes)
        })
    }

    /// Finds the catalogue's size for one pipe, from these columns of a row.
    fn read_size(
        &self,
        row: &Row,
        id: &str,
        diameter: usize,
        roughness: Option<usize>,
        sizes: &mut [Option<Size>],
    ) -> Result {
        let error = |message: &str| row.error(format_args!("pipe `{id:.60}`: {message}"));
        let link = self.model.find_link(id).ok_or_else(|| error("the network has no such pipe"))?;
        let diameter_m = row.number(diameter)? / 1e3;
        let roughness = roughness.map_or(Ok(None), |column| row.optional_number(column))?;
        let mut types =
            self.problem().catalogue().sizes().filter(|(_, it)| is_type(it, diameter_m, roughness));
        let size = match (self.problem().role(link), types.next()) {
            (Role::Fixed, _) => return Err(error("it is not being sized")),
            (Role::Optional, None) if diameter_m == 0.0 => Size::NONE,
            (_, None) if diameter_m == 0.0 => {
                return Err(error("it is not built, but not optional"));
            }
            (_, None) => return Err(error("the catalogue has no such diameter and roughness")),
            (_, Some((_, first))) if types.any(|(_, it)| it.roughness != first.roughness) => {
                return Err(error("the catalogue has this diameter twice: give the roughness too"));
            }
            (_, Some((size, _))) => size,
        };
        sizes[link].replace(size).map_or(Ok(()), |_| Err(error("it is given twice")))
    }
}
