//! Real EPANET, loaded at run time so that nothing else needs it to build.

use crate::support::{Result, python_path};
use hydrogen_core::network::Network;
use libloading::Library;
use std::ffi::{CString, c_char, c_int, c_long, c_void};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

type Handle = *mut c_void;
type Text = *const c_char;

/// The toolkit's codes, from epanet2_enums.h.
const NODE_COUNT: c_int = 0;
const LINK_COUNT: c_int = 2;
const FLOW: c_int = 8;
const STATUS: c_int = 11;
const DETAILED_STATUS: c_int = 16;
/// The detailed status of a valve left open because holding its pressure made the matrix singular.
const CANNOT_HOLD_PRESSURE: f64 = 7.0;
const SETTING: c_int = 12;
const HEAD: c_int = 10;
const DIAMETER: c_int = 0;
const ROUGHNESS: c_int = 2;
const DURATION: c_int = 0;
const TRIALS: c_int = 0;
const ACCURACY: c_int = 1;
const EXTRA_TRIALS: c_int = 14;
const CHECK_FREQUENCY: c_int = 15;
const MAX_CHECK: c_int = 16;
const DAMP_LIMIT: c_int = 17;
const FRESH_FLOWS: c_int = 10;
const UNBALANCED: c_int = 1;
const FIRST_ERROR: c_int = 100;

/// EPANET splits text with `strtok`, and stamps each project with `ctime`. Both keep their state in
/// the process, so only one thread at a time may make, open or delete a project.
static C_LIBRARY_STATE: Mutex<()> = Mutex::new(());

fn one_at_a_time<T>(work: impl FnOnce() -> T) -> T {
    let _turn = C_LIBRARY_STATE.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// Declares the toolkit's functions once, for both the fields and their look-up.
macro_rules! toolkit {
    ($($name:ident($($argument:ty),*);)*) => {
        /// The functions of EPANET's toolkit.
        #[derive(Clone, Copy)]
        #[allow(non_snake_case)]
        pub struct Epanet {
            $($name: unsafe extern "C" fn($($argument),*) -> c_int,)*
        }

        impl Epanet {
            /// Loads the library that the owa-epanet package installs.
            pub fn load() -> Result<Self> {
                let name = libloading::library_filename("epanet2");
                // SAFETY: the signatures are those of epanet2_2.h, and the library is never unloaded.
                unsafe {
                    // The package's library uses the maths library without naming it.
                    #[cfg(target_os = "linux")]
                    {
                        use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
                        std::mem::forget(Library::open(Some("libm.so.6"), RTLD_NOW | RTLD_GLOBAL)?);
                    }
                    let library = Box::leak(Box::new(Library::new(python_path("sys.prefix")?.join(name))?));
                    Ok(Self { $($name: *library.get(concat!("EN_", stringify!($name)).as_bytes())?,)* })
                }
            }
        }
    };
}

toolkit! {
    createproject(*mut Handle);
    deleteproject(Handle);
    open(Handle, Text, Text, Text);
    setreport(Handle, Text);
    setstatusreport(Handle, c_int);
    setoption(Handle, c_int, f64);
    settimeparam(Handle, c_int, c_long);
    getcount(Handle, c_int, *mut c_int);
    getnodeindex(Handle, Text, *mut c_int);
    getlinkindex(Handle, Text, *mut c_int);
    getnodevalues(Handle, c_int, *mut f64);
    getlinkvalues(Handle, c_int, *mut f64);
    setlinkvalue(Handle, c_int, c_int, f64);
    openH(Handle);
    initH(Handle, c_int);
    runH(Handle, *mut c_long);
    nextH(Handle, *mut c_long);
    closeH(Handle);
}

/// An open project, which writes no report. Values are in the units of its file.
pub struct Project {
    toolkit: Epanet,
    handle: Handle,
    heads: Vec<f64>,
}

/// Calls a toolkit function on a project, and turns an error code into an error.
macro_rules! call {
    ($project:expr, $name:ident $(, $argument:expr)*) => {
        // SAFETY: the handle is live, and each pointer is to a C string or to room for the result.
        checked(unsafe { ($project.toolkit.$name)($project.handle $(, $argument)*) })
    };
}

fn checked(code: c_int) -> Result<c_int> {
    if code > FIRST_ERROR { Err(format!("EPANET error {code}").into()) } else { Ok(code) }
}

impl Project {
    /// Reads a file and gets ready to solve time zero.
    pub fn open(toolkit: Epanet, path: &Path) -> Result<Self> {
        let mut project = Self { toolkit, handle: std::ptr::null_mut(), heads: Vec::new() };
        let path = CString::new(path.as_os_str().as_encoded_bytes())?;
        one_at_a_time(|| {
            // SAFETY: the pointer is to room for a handle.
            checked(unsafe { (toolkit.createproject)(&mut project.handle) })?;
            call!(project, open, path.as_ptr(), c"/dev/null".as_ptr(), c"".as_ptr())?;
            call!(project, setstatusreport, 0)?;
            call!(project, setreport, c"MESSAGES NO".as_ptr())
        })?;
        let mut nodes = 0;
        call!(project, getcount, NODE_COUNT, &mut nodes)?;
        project.heads = vec![0.0; nodes as usize];
        call!(project, openH)?;
        project.restart()?;
        Ok(project)
    }

    /// Replaces the file's accuracy, and allows the trials that a tight one takes.
    pub fn set_accuracy(&mut self, accuracy: f64) -> Result {
        call!(self, setoption, ACCURACY, accuracy)?;
        call!(self, setoption, TRIALS, 200.0)?;
        call!(self, setoption, EXTRA_TRIALS, 0.0).map(drop)
    }

    /// Damps the steps and checks statuses rarely, as EPANET's manual advises for hard networks.
    pub fn be_patient(&mut self) -> Result {
        call!(self, setoption, DAMP_LIMIT, 0.01)?;
        call!(self, setoption, CHECK_FREQUENCY, 10.0)?;
        call!(self, setoption, MAX_CHECK, 100.0).map(drop)
    }

    pub fn set_duration_s(&mut self, duration_s: u32) -> Result {
        call!(self, settimeparam, DURATION, duration_s as c_long).map(drop)
    }

    /// Checks that it numbers nodes and links as `network` does.
    pub fn check_numbering(&self, network: &Network) -> Result {
        let mut index = 0;
        for node in 0..network.nodes().len() {
            call!(self, getnodeindex, CString::new(network.node_id(node))?.as_ptr(), &mut index)?;
            (index as usize == node + 1).then_some(()).ok_or("the nodes are in another order")?;
        }
        for link in 0..network.links().len() {
            call!(self, getlinkindex, CString::new(network.link_id(link))?.as_ptr(), &mut index)?;
            (index as usize == link + 1).then_some(()).ok_or("the links are in another order")?;
        }
        Ok(())
    }

    pub fn set_diameter(&mut self, link: usize, diameter: f64) -> Result {
        call!(self, setlinkvalue, link as c_int + 1, DIAMETER, diameter).map(drop)
    }

    pub fn set_roughness(&mut self, link: usize, roughness: f64) -> Result {
        call!(self, setlinkvalue, link as c_int + 1, ROUGHNESS, roughness).map(drop)
    }

    /// Goes back to time zero, keeping the flows to start from.
    pub fn restart(&mut self) -> Result {
        call!(self, initH, 0).map(drop)
    }

    /// Goes back to time zero, and to the flows that the diameters suggest.
    pub fn start_afresh(&mut self) -> Result {
        call!(self, initH, FRESH_FLOWS).map(drop)
    }

    /// Solves the present time. Returns it, and whether the solution converged.
    pub fn solve(&mut self) -> Result<(u32, bool)> {
        let mut time_s = 0;
        let warning = call!(self, runH, &mut time_s)?;
        Ok((time_s as u32, warning != UNBALANCED))
    }

    /// Moves to the next time, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        let mut step_s = 0;
        call!(self, nextH, &mut step_s)?;
        Ok(step_s > 0)
    }

    /// The flow in each link, or `None` where it is closed.
    pub fn flows(&self) -> Result<Vec<Option<f64>>> {
        let (flows, statuses) = (self.link_values(FLOW)?, self.link_values(STATUS)?);
        Ok(flows.into_iter().zip(statuses).map(|(flow, it)| (it != 0.0).then_some(flow)).collect())
    }

    /// The speed of each pump, among the settings of the other links.
    pub fn settings(&self) -> Result<Vec<f64>> {
        self.link_values(SETTING)
    }

    /// Whether it has given up holding the pressure at some valve.
    pub fn has_abandoned_valve(&self) -> Result<bool> {
        Ok(self.link_values(DETAILED_STATUS)?.contains(&CANNOT_HOLD_PRESSURE))
    }

    fn link_values(&self, code: c_int) -> Result<Vec<f64>> {
        let mut links = 0;
        call!(self, getcount, LINK_COUNT, &mut links)?;
        let mut values = vec![0.0; links as usize];
        call!(self, getlinkvalues, code, values.as_mut_ptr())?;
        Ok(values)
    }

    pub fn heads(&mut self) -> Result<&[f64]> {
        call!(self, getnodevalues, HEAD, self.heads.as_mut_ptr())?;
        Ok(&self.heads)
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        // Nothing can be done about a failure to close.
        let _ = one_at_a_time(|| (call!(self, closeH), call!(self, deleteproject)));
    }
}
