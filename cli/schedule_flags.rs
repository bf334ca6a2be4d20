//! The flags that send a command's tables to a spreadsheet or a GIS.

use crate::console::warn_all;
use hydrogen_study::files::check_destinations;
use hydrogen_study::{Crs, Result, Schedule};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

#[derive(clap::Args)]
pub struct ScheduleFlags {
    /// Write the results as tables in the file's units: a workbook, or a folder of CSV files
    #[arg(long, value_name = "F.xlsx|DIR")]
    schedule: Option<PathBuf>,

    /// Write the nodes and links with the same columns, for a GIS
    #[arg(long, value_name = "F.geojson")]
    geojson: Option<PathBuf>,

    /// The system that the network's coordinates are in, such as EPSG:27700
    #[arg(long, value_name = "CODE", requires = "geojson")]
    crs: Option<Crs>,

    /// The command's other files. Which names a folder's tables have is known only after the work.
    #[arg(skip)]
    in_use: OnceLock<Vec<PathBuf>>,
}

impl ScheduleFlags {
    /// Fails before the work if a file cannot be written, or is one that the command also uses.
    pub fn check<'p>(&self, others: impl IntoIterator<Item = &'p Path>) -> Result {
        let others = Vec::from_iter(others.into_iter().map(Path::to_owned));
        check_destinations(others.iter().map(PathBuf::as_path), self.geojson.as_deref())?;
        let in_use =
            self.in_use.get_or_init(|| others.into_iter().chain(self.geojson.clone()).collect());
        self.schedule.iter().try_for_each(|path| Schedule::check_destination(path, in_use))
    }

    /// Writes the files. The tables are made only if one is asked for.
    pub fn deliver(&self, schedule: impl FnOnce() -> Result<Schedule>) -> Result {
        if self.schedule.is_none() && self.geojson.is_none() {
            return Ok(());
        }
        let (schedule, in_use) = (schedule()?, self.in_use.get().map_or(&[][..], Vec::as_slice));
        let saved = self.schedule.iter().try_for_each(|path| schedule.save(path, in_use));
        let mapped = self
            .geojson
            .iter()
            .try_for_each(|path| schedule.save_geojson(path, self.crs.as_ref()).map(warn_all));
        saved.and(mapped)
    }
}
