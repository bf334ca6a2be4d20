# The C library, for Linux and other systems with GNU binutils.
#
#   make                       target/c/libhydrogen.a
#   make shared                target/c/libhydrogen.so
#   make install PREFIX=DIR    both, the headers, the bindings, pkg-config and CMake files
#   make cross                 target/c/$(TARGET)/libhydrogen.a, for a microcontroller

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
TARGET ?= thumbv7em-none-eabihf
CROSS_COMPILE ?= arm-none-eabi-
# Any of choices, devices, extended-period, other-methods, scenarios and towns, for `make cross`.
FEATURES ?=

OUT := $(CARGO_TARGET_DIR)/c
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Functions, keys and codes are only ever added, so this stays.
SONAME := libhydrogen.so.0
EXPORTS := $(shell sed -n 's/^int32_t \(hydrogen_[a-z_]*\)[^a-z_].*/\1/p' include/hydrogen.h)
BUILD := rustc --locked -p hydrogen-ffi

.PHONY: archive shared cross install FORCE
.DELETE_ON_ERROR:
archive: $(OUT)/libhydrogen.a
shared: $(OUT)/libhydrogen.so
cross: $(OUT)/$(TARGET)/libhydrogen.a

$(CARGO_TARGET_DIR)/clib/libhydrogen.a: FORCE
	$(CARGO) $(BUILD) --features standalone --profile clib --crate-type staticlib

# It keeps the standard library, so that a panic becomes a status and spares the host program.
$(CARGO_TARGET_DIR)/release/libhydrogen.so: FORCE
	$(CARGO) $(BUILD) --release --crate-type cdylib -- -Clink-arg=-Wl,-soname,$(SONAME)

# The code is smallest when `core` is built from source, by the toolchain in SOURCE_TOOLCHAIN:
# Debian's rustc-web, cargo-web and rust-web-src. Without that, `rustup target add` must come first.
SOURCE_TOOLCHAIN ?= /usr
ifneq ($(wildcard $(SOURCE_TOOLCHAIN)/lib/rustlib/src/rust/library),)
CROSS_TARGET := $(CARGO_TARGET_DIR)/cross/$(TARGET).json
CROSS_CARGO := RUSTC_BOOTSTRAP=1 RUSTFLAGS='-Zunstable-options -Cpanic=immediate-abort' \
	RUSTC=$(SOURCE_TOOLCHAIN)/bin/rustc $(SOURCE_TOOLCHAIN)/bin/cargo -Zjson-target-spec \
	-Zbuild-std=core -Zbuild-std-features=compiler-builtins-mem,optimize_for_size

# The target as Rust has it, but without frame pointers, which take one of Thumb's eight short registers.
$(CROSS_TARGET):
	@mkdir -p $(@D)
	RUSTC_BOOTSTRAP=1 $(SOURCE_TOOLCHAIN)/bin/rustc -Zunstable-options --print target-spec-json \
		--target $(TARGET) | sed '/"frame-pointer"/s/always/may-omit/' > $@
else
CROSS_TARGET := $(TARGET)
CROSS_CARGO := $(CARGO)
endif

$(CARGO_TARGET_DIR)/cross/$(TARGET)/firmware/libhydrogen.a: $(filter %.json,$(CROSS_TARGET)) FORCE
	$(CROSS_CARGO) $(BUILD) --no-default-features --features 'standalone $(FEATURES)' \
		--profile firmware --crate-type staticlib --target $(CROSS_TARGET) \
		--target-dir $(CARGO_TARGET_DIR)/cross

# Makes one object in which only hydrogen_* is global. Unsealed, Rust's weak sqrt and fmod would
# replace the C library's in the caller's program, and a second Rust archive would clash with this.
define seal
	@mkdir -p $(@D)
	@$(1)ld -r --gc-sections --force-group-allocation $(2) $(EXPORTS:%=-u %) $< -o $(@D)/hydrogen.o
	$(1)objcopy --wildcard --keep-global-symbol='hydrogen_*' --strip-debug \
		-R .llvmbc -R .llvmcmd $(@D)/hydrogen.o
	rm -f $@ && $(1)ar rcsD $@ $(@D)/hydrogen.o
endef

$(OUT)/libhydrogen.a: $(CARGO_TARGET_DIR)/clib/libhydrogen.a include/hydrogen.h
	$(call seal,)

# Sections of one name are kept apart, so that the firmware's linker can drop each by itself.
# It is always sealed afresh: after a change of FEATURES, Cargo may bring back an older file.
$(OUT)/$(TARGET)/libhydrogen.a: $(CARGO_TARGET_DIR)/cross/$(TARGET)/firmware/libhydrogen.a FORCE
	$(call seal,$(CROSS_COMPILE),--unique='.text*' --unique='.rodata*')

$(OUT)/libhydrogen.so: $(CARGO_TARGET_DIR)/release/libhydrogen.so
	install -D $< $(OUT)/$(SONAME)
	ln -sf $(SONAME) $@

# A relative PREFIX would make the pkg-config file useless anywhere else.
HOME_DIR := $(if $(filter /%,$(firstword $(PREFIX))),,$(CURDIR)/)$(PREFIX)
ROOT := $(DESTDIR)$(HOME_DIR)
FILL := sed -e 's|@PREFIX@|$(HOME_DIR)|' -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|'

MATLAB_FILES := $(shell find bindings/matlab -name '*.[chm]')

install: archive shared
	install -d '$(ROOT)/include' '$(ROOT)/lib/pkgconfig' '$(ROOT)/lib/cmake/hydrogen'
	install -m 644 include/*.h bindings/fortran/hydrogen.f90 '$(ROOT)/include'
	install -m 644 $(OUT)/libhydrogen.a '$(ROOT)/lib'
	install $(OUT)/$(SONAME) '$(ROOT)/lib/libhydrogen.so.$(VERSION)'
	ln -sf libhydrogen.so.$(VERSION) '$(ROOT)/lib/$(SONAME)'
	ln -sf $(SONAME) '$(ROOT)/lib/libhydrogen.so'
	$(FILL) ffi/install/hydrogen.pc.in > '$(ROOT)/lib/pkgconfig/hydrogen.pc'
	for name in hydrogen-config.cmake hydrogen-config-version.cmake; do \
		$(FILL) ffi/install/$$name.in > '$(ROOT)/lib/cmake/hydrogen/'$$name; done
	for file in $(MATLAB_FILES:bindings/%=%); do \
		install -D -m 644 bindings/$$file '$(ROOT)/share/hydrogen/'$$file || exit; done
