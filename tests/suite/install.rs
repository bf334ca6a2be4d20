//! `cargo install`, from a git URL and from the crates as they would be published.

use crate::support::{Run, Scratch, project};
use std::path::Path;
use std::process::Command;

/// Commits the checkout's files, as they are now, to a new repository and installs from there.
/// The builds are unoptimised and share a folder, to be quick.
const SCRIPT: &str = r#"
mkdir repository
git -C "$PROJECT" ls-files -zco --exclude-standard |
  tar -C "$PROJECT" --null --ignore-failed-read -cT - | tar -xC repository
git -C repository init -q
git -C repository add -A
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm snapshot
install=(cargo install --debug --config profile.dev.package.hydrogen-core.opt-level=0
  --config profile.dev.debug=false)
"${install[@]}" --locked --git "file://$PWD/repository" hydrogen --root from-git

(cd repository && cargo package --locked --no-verify \
  -p hydrogen-core -p hydrogen-study -p hydrogen-ffi -p hydrogen)
mkdir crates
for crate in "$CARGO_TARGET_DIR"/package/hydrogen*"$VERSION.crate"; do tar -xzf "$crate" -C crates; done
rm -rf repository
"${install[@]}" --path "crates/hydrogen-$VERSION" --root from-crates \
  --config "patch.crates-io.hydrogen-core.path='$PWD/crates/hydrogen-core-$VERSION'" \
  --config "patch.crates-io.hydrogen-study.path='$PWD/crates/hydrogen-study-$VERSION'"
"#;

#[test]
#[ignore = "needs git and the crate registry"]
fn the_installed_command_sizes_a_network_outside_the_checkout() {
    let scratch = Scratch::new();
    let mut bash = Command::new("bash");
    bash.args(["-euo", "pipefail", "-c", SCRIPT]).current_dir(scratch.path(""));
    bash.env("PROJECT", project("")).env("VERSION", env!("CARGO_PKG_VERSION"));
    bash.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("install"));
    Run::of(&mut bash).succeeded();

    let line = "optimize village.inp --effort 0.02 --json --report report.html";
    let expected = scratch.run(line).succeeded().json();
    for root in ["from-git", "from-crates"] {
        let mut command = Command::new(scratch.path(root).join("bin/hydrogen"));
        let sized = Run::of(command.args(line.split(' ')).current_dir(scratch.path("")));
        assert_eq!(sized.succeeded().json()["pipes"], expected["pipes"], "{root}");
    }
}
