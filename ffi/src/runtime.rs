//! What the standard library would supply, for the build that has none.

unsafe extern "C" {
    safe fn abort() -> !;
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    abort()
}

// The precompiled `core` of hosted targets names this, though nothing here unwinds. Sealing the
// archive makes it local.
#[cfg(target_os = "linux")]
core::arch::global_asm!(
    ".weak rust_eh_personality",
    ".hidden rust_eh_personality",
    ".pushsection .text.rust_eh_personality,\"ax\",%progbits",
    "rust_eh_personality:",
    ".zero 4",
    ".popsection",
);
#[cfg(all(windows, target_env = "gnu"))]
core::arch::global_asm!(".globl rust_eh_personality", "rust_eh_personality:", ".zero 4");
