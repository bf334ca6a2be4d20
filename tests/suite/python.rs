//! The Python package: `pip install` in its three ways, and then its own tests.

use crate::support::{Run, Scratch, project};
use std::path::Path;
use std::process::Command;

/// Commits the checkout's files, as they are now, to a new repository. Each kind of installation
/// goes into a fresh environment, in which the package and the command both size a network.
///
/// Only the first compiles anything: the later sources are older than its results, and the
/// environment keeps its path.
const INSTALL: &str = r#"
mkdir repository
git -C "$PROJECT" ls-files -zco --exclude-standard |
  tar -C "$PROJECT" --null --ignore-failed-read -cT - | tar -xC repository
git -C repository init -q
git -C repository add -A
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm snapshot
(cd repository && maturin sdist --out ../dist)

export MATURIN_PEP517_ARGS='--profile dev --config profile.dev.package.hydrogen-core.opt-level=0'
pip() { python3 -m pip --python environment/bin/python --quiet "$@"; }
install() {
  python3 -m venv --clear --without-pip environment
  pip install --no-compile "$2"
  environment/bin/python -I -c "import hydrogen_wdn as hg
hg.Problem(hg.read('village.inp')).optimize(effort=0.02).save('$1-package.inp')"
  environment/bin/hydrogen optimize village.inp --effort 0.02 -o "$1-command.inp"
}
install git "git+file://$PWD/repository"
install sdist dist/hydrogen_wdn-"$VERSION".tar.gz
pip wheel --no-deps --wheel-dir dist ./repository
rm -rf repository
install wheel dist/hydrogen_wdn-"$VERSION"-cp311-abi3-*.whl
python3 -m pip install --quiet --no-deps --target site dist/*.whl
"#;

#[test]
#[cfg(unix)]
#[ignore = "needs Python with .ci/requirements.txt, git and the package registries"]
fn the_package_installs_outside_the_checkout_and_passes_its_tests() {
    let scratch = Scratch::new();
    let mut bash = Command::new("bash");
    bash.args(["-euo", "pipefail", "-c", INSTALL]).current_dir(scratch.path(""));
    bash.env("PROJECT", project("")).env("VERSION", env!("CARGO_PKG_VERSION"));
    // The workspace's own, which has most of the dependencies already.
    bash.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    Run::of(&mut bash).succeeded();

    scratch.run("optimize village.inp --effort 0.02 -o expected.inp").succeeded();
    for source in ["git", "sdist", "wheel"] {
        for caller in ["package", "command"] {
            let name = format!("{source}-{caller}.inp");
            assert_eq!(scratch.read(&name), scratch.read("expected.inp"), "{name}");
        }
    }

    let mut pytest = Command::new("python3");
    pytest.args(["-m", "pytest", "-q", "-p", "no:cacheprovider"]).current_dir(project(""));
    Run::of(pytest.env("PYTHONPATH", scratch.path("site"))).succeeded();
}
