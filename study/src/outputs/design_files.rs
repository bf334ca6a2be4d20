//! Designs in files: a sized copy of the network, and CSV for one design or a front.

use crate::error::{Error, Result};
use crate::files::{self, Source};
use crate::problem::own_pipes::is_same_pipe;
use crate::problem::side_files::{self, Document, Row, Sheet};
use crate::text::{guard, tidy};
use crate::{Point, Study};
use hydrogen_core::formats::SizedPipe;
use hydrogen_core::network::ParallelMain;
use hydrogen_core::sizing::{PipeAction, PipeOption, Role, Size};
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// What a file says of a pipe's option.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Detail {
    Diameter,
    Roughness,
    Action,
    /// It tells apart pressure classes that have the same bore.
    Cost,
}

impl Detail {
    const ALL: [Self; 4] = [Self::Diameter, Self::Roughness, Self::Action, Self::Cost];

    /// Its column in a design.
    fn title(self) -> &'static str {
        ["diameter_mm", "roughness", "action", "cost"][self as usize]
    }

    /// What follows a pipe's ID in the title of its column in a front.
    fn suffix(self) -> &'static str {
        ["", " roughness", " action", " cost"][self as usize]
    }
}

/// The column of each [`Detail`] of one pipe.
type Columns = [Option<usize>; Detail::ALL.len()];

impl Study {
    fn cell(&self, link: usize, size: Size, detail: Detail) -> String {
        let (option, pipe) = (self.problem().option(link, size), self.resulting_pipe(link, size));
        match detail {
            Detail::Diameter => pipe.map_or(0.0, |pipe| tidy(pipe.0 * 1e3)).to_string(),
            Detail::Roughness => pipe.map(|pipe| pipe.1.to_string()).unwrap_or_default(),
            Detail::Action => option.action.name().into(),
            Detail::Cost => tidy(option.cost).to_string(),
        }
    }

    fn check_length(&self, design: &[Size]) -> Result {
        match (design.len(), self.model.network().links().len()) {
            (sizes, links) if sizes == links => Ok(()),
            (sizes, links) => {
                Err(Error::input(format_args!("the design has {sizes} sizes for {links} links")))
            }
        }
    }

    /// Saves the user's network with a design's sizes, and a row for each parallel main.
    pub fn save_sized(&self, path: impl AsRef<Path>, design: &[Size]) -> Result {
        self.check_length(design)?;
        let option = |link: usize| self.problem().option(link, design[link]);
        let pipes = |link: usize| {
            let is_untouched =
                [PipeAction::Keep, PipeAction::Parallel].contains(&option(link).action);
            let sized = self.problem().sized_link(link, design[link]);
            sized.filter(|_| !is_untouched).map(SizedPipe::from)
        };
        let mains = |link| {
            let pipe = option(link).pipe.filter(|_| option(link).action == PipeAction::Parallel)?;
            Some(ParallelMain::new(pipe.diameter_m, pipe.roughness))
        };
        self.model.save_sized(path.as_ref(), &pipes, &mains)
    }

    /// Saves a design with one row for each pipe. Where there are old pipes, it has their actions.
    pub fn save_design(&self, path: impl AsRef<Path>, design: &[Size]) -> Result {
        self.check_length(design)?;
        let titles = ["pipe", "diameter_mm", "roughness", "length_m", "cost", "name", "action"];
        let width = titles.len() - usize::from(!self.has_old_pipes());
        files::save(path.as_ref(), |out| {
            let mut csv = csv::Writer::from_writer(out);
            csv.write_record(&titles[..width])?;
            for link in self.problem().sized_links() {
                let [diameter, roughness, action, cost] =
                    Detail::ALL.map(|detail| self.cell(link, design[link], detail));
                let length_m = tidy(self.model.network().links()[link].length_m).to_string();
                let name = self.size_name(self.problem().option(link, design[link]).catalogue_size);
                let id = self.model.link_id(link);
                let row =
                    [&*guard(&id), &diameter, &roughness, &length_m, &cost, &guard(name), &action];
                csv.write_record(&row[..width])?;
            }
            csv.flush()
        })
    }

    /// What a front must say of each pipe for its option to be found again.
    fn telling_details(&self) -> Vec<Detail> {
        let catalogue = self.problem().catalogue();
        let pairs = catalogue.sizes().zip(catalogue.sizes().skip(1));
        let mut twins = pairs.filter(|((_, a), (_, b))| {
            is_same_pipe((a.diameter_m, a.roughness), b.diameter_m, None)
        });
        let has_twins = twins.clone().next().is_some();
        let has_classes = twins
            .any(|((a, _), (b, _))| catalogue.terms(a).rating_m != catalogue.terms(b).rating_m);
        let is_needed = [
            true,
            has_twins || !catalogue.relinings().is_empty(),
            self.has_old_pipes(),
            has_classes,
        ];
        Detail::ALL.into_iter().filter(|&detail| is_needed[detail as usize]).collect()
    }

    /// Saves a front with one row for each design. Where a diameter does not tell a pipe's options
    /// apart, columns of roughness, action or cost follow those of diameter.
    pub fn save_front(&self, path: impl AsRef<Path>, front: &[Point]) -> Result {
        front.iter().try_for_each(|point| self.check_length(&point.design))?;
        let links = |detail| self.problem().sized_links().map(move |link| (link, detail));
        let columns = Vec::from_iter(self.telling_details().into_iter().flat_map(links));
        let title = |&(link, detail): &(usize, Detail)| {
            guard(&self.model.link_id(link)).into_owned() + detail.suffix()
        };
        // Designs along a front share most of their options.
        let mut cells = vec![BTreeMap::new(); columns.len()];
        files::save(path.as_ref(), |out| {
            let mut csv = csv::Writer::from_writer(out);
            let titles = ["cost", "resilience"].map(String::from).into_iter();
            csv.write_record(titles.chain(columns.iter().map(title)))?;
            for Point { cost, resilience, design } in front {
                csv.write_field(tidy(*cost).to_string())?;
                csv.write_field(tidy(*resilience).to_string())?;
                csv.write_record(columns.iter().zip(&mut cells).map(
                    |(&(link, detail), known)| {
                        let size = design[link];
                        &*known.entry(size).or_insert_with(|| self.cell(link, size, detail))
                    },
                ))?;
            }
            csv.flush()
        })
    }

    /// Reads what [`Study::save_design`] wrote, or with `point`, that row of a front, from 1. A pipe
    /// that it does not have is kept, if it can be.
    pub fn read_design(&self, file: impl Into<Source>, point: Option<usize>) -> Result<Vec<Size>> {
        let (mut sizes, document) =
            Document::read(&file.into(), self.model.code_page(), |document| {
                let mut sizes = vec![None; self.model.network().links().len()];
                match point {
                    Some(point) => self.read_point(document, point, &mut sizes)?,
                    None => self.read_pipes(document, &mut sizes)?,
                }
                Ok(sizes)
            })?;
        let problem = self.problem();
        for link in problem.sized_links() {
            let kept = || problem.options(link).find(|(_, it)| it.action == PipeAction::Keep);
            sizes[link] = sizes[link].or_else(|| Some(kept()?.0));
        }
        match self.name_pipes(problem.sized_links().filter(|&link| sizes[link].is_none())) {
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
        sheet.require(&[(Detail::Diameter.title(), ())])?;
        let mut columns = Columns::default();
        for detail in Detail::ALL {
            columns[detail as usize] = sheet.column(detail.title())?;
        }
        sheet.rows().try_for_each(|row| {
            let row = row?;
            self.read_option(&row, row.text(pipe)?, columns, sizes)
        })
    }

    fn read_point(&self, document: &Document, point: usize, sizes: &mut [Option<Size>]) -> Result {
        let sheet = Sheet::new(document, &["cost", "resilience"], "cost,resilience,P1,P2")?;
        let row = sheet.rows().nth(point.wrapping_sub(1)).unwrap_or_else(|| {
            let points = sheet.rows().count();
            Err(Error::in_file(&document.path, format_args!("its points are 1 to {points}")))
        })?;
        let (mut pipes, mut places) = (Vec::<(&str, Columns)>::new(), HashMap::new());
        for (column, title) in sheet.header().iter().enumerate().skip(2) {
            let known = |&detail: &Detail| {
                Some((detail, *places.get(title.strip_suffix(detail.suffix())?)?))
            };
            let (detail, place) = Detail::ALL[1..].iter().find_map(known).unwrap_or_else(|| {
                pipes.push((title, Columns::default()));
                (Detail::Diameter, pipes.len() - 1)
            });
            places.insert(pipes[place].0, place);
            pipes[place].1[detail as usize] = Some(column);
        }
        pipes.into_iter().try_for_each(|(id, columns)| self.read_option(&row, id, columns, sizes))
    }

    /// Finds the option of one pipe, from these columns of a row.
    fn read_option(
        &self,
        row: &Row,
        id: &str,
        [diameter, roughness, action, cost]: Columns,
        sizes: &mut [Option<Size>],
    ) -> Result {
        let error = |message: &str| row.error(format_args!("pipe `{id:.60}`: {message}"));
        let link = self.model.find_link(id).ok_or_else(|| error("the network has no such pipe"))?;
        let number = |column: Option<usize>| column.map_or(Ok(None), |it| row.optional_number(it));
        let action = action.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
        let action = action.map(|cell| match side_files::actions(cell).as_deref() {
            Some(&[action]) => Ok(action),
            _ => Err(error(&format!("`{cell:.40}` is not an action"))),
        });
        let (action, roughness) = (action.transpose()?, number(roughness)?);
        let diameter_m = match action {
            Some(PipeAction::Keep | PipeAction::Omit) => None,
            _ => diameter.map(|column| row.number(column)).transpose()?.map(|mm| mm / 1e3),
        };
        if self.problem().role(link) == Role::Fixed {
            let is_kept = action == Some(PipeAction::Keep);
            return if is_kept { Ok(()) } else { Err(error("it is not being sized")) };
        }
        let wanted = Wanted { action, diameter_m, roughness, cost: number(cost).unwrap_or(None) };
        let size = self.find_option(link, &wanted).map_err(error)?;
        sizes[link].replace(size).map_or(Ok(()), |_| Err(error("it is given twice")))
    }

    fn find_option(&self, link: usize, wanted: &Wanted) -> std::result::Result<Size, &'static str> {
        let Wanted { action, diameter_m, roughness, cost } = *wanted;
        let fits = |&(size, option): &(Size, PipeOption)| {
            let is_the_pipe = |diameter_m| match self.resulting_pipe(link, size) {
                Some(pipe) => is_same_pipe(pipe, diameter_m, roughness),
                None => diameter_m == 0.0,
            };
            // Without an action, a diameter is that of the one pipe on the route.
            action.map_or(option.action != PipeAction::Parallel, |action| action == option.action)
                && diameter_m.is_none_or(is_the_pipe)
        };
        let fitting = Vec::from_iter(self.problem().options(link).filter(fits));
        if let Some(&(size, _)) = fitting.iter().find(|(_, it)| it.action == PipeAction::Keep) {
            return Ok(size);
        }
        let off = |option: &PipeOption| cost.map_or(0.0, |cost| (option.cost - cost).abs());
        let own_roughness = |option: &PipeOption| option.pipe.map(|pipe| pipe.roughness);
        match fitting.iter().min_by(|a, b| off(&a.1).total_cmp(&off(&b.1))) {
            Some((_, best))
                if fitting.iter().any(|it| own_roughness(&it.1) != own_roughness(best)) =>
            {
                Err("the catalogue has this diameter twice: give the roughness too")
            }
            Some(&(size, _)) => Ok(size),
            None if diameter_m == Some(0.0) => Err("it is not built, but not optional"),
            None if action.is_some_and(|action| !self.problem().choices(link).allows(action)) => {
                Err("its action is not among its choices; see --existing and --pipes")
            }
            None => Err("the catalogue has no such diameter and roughness for it"),
        }
    }
}

/// What a file says of one pipe.
struct Wanted {
    action: Option<PipeAction>,
    diameter_m: Option<f64>,
    roughness: Option<f64>,
    cost: Option<f64>,
}
