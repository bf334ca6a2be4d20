# The C library and the release, built on Linux or another system with GNU binutils.
#
#   make                       target/c/libhydrogen.a
#   make shared                target/c/libhydrogen.so
#   make install PREFIX=DIR    both, the headers, the bindings, pkg-config and CMake files
#   make cross                 target/c/$(TARGET)/libhydrogen.a, for a microcontroller
#   make command               target/release/hydrogen
#   make wheel                 the Python package, in target/wheels
#   make release               archives and wheels of every platform, in target/dist
#
# PLATFORM=x86_64-pc-windows-gnu or aarch64-unknown-linux-gnu builds for that system instead of
# this one, in subfolders of that name. PROFILE=unoptimised builds quickly, in target/unoptimised.

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
TARGET ?= thumbv7em-none-eabihf
CROSS_COMPILE ?= arm-none-eabi-
# Any of choices, devices, extended-period, other-methods, scenarios and towns, for `make cross`.
FEATURES ?=
# These names are common in environments, so only the command line sets them.
PLATFORM :=
PLATFORMS := x86_64-unknown-linux-gnu x86_64-pc-windows-gnu aarch64-unknown-linux-gnu
PROFILE := release

ifeq ($(PROFILE),release)
WORK := $(CARGO_TARGET_DIR)
else ifeq ($(PROFILE),unoptimised)
WORK := $(CARGO_TARGET_DIR)/unoptimised
export CARGO_PROFILE_RELEASE_OPT_LEVEL := 0
export CARGO_PROFILE_RELEASE_LTO := off
else
$(error PROFILE must be release or unoptimised)
endif

# Debian's rustc-web, cargo-web and rust-web-src, which can build Rust's own library for any target.
SOURCE_TOOLCHAIN ?= /usr
HAS_SOURCE := $(wildcard $(SOURCE_TOOLCHAIN)/lib/rustlib/src/rust/library)
FROM_SOURCE := RUSTC_BOOTSTRAP=1 RUSTC=$(SOURCE_TOOLCHAIN)/bin/rustc

# The platform's name, unless it is this machine's.
FOREIGN := $(filter-out $(shell rustc --print host-tuple),$(PLATFORM))
WINDOWS := $(findstring windows,$(FOREIGN))
ifneq ($(FOREIGN),)
TOOLS := $(subst -unknown,,$(subst pc-windows-gnu,w64-mingw32,$(FOREIGN)))-
export CARGO_TARGET_$(shell echo $(FOREIGN) | tr a-z- A-Z_)_LINKER ?= $(TOOLS)gcc
# What `rustup target add` installed comes first.
ifeq ($(wildcard $(shell rustc --print target-libdir --target $(FOREIGN))),)
ifneq ($(HAS_SOURCE),)
CARGO := $(SOURCE_TOOLCHAIN)/bin/cargo
WITH_CORE := $(FROM_SOURCE) CARGO_UNSTABLE_BUILD_STD=core
WITH_STD := $(FROM_SOURCE) CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
endif
endif
endif

BUILT := $(WORK)$(FOREIGN:%=/%)
OUT := $(WORK)/c$(FOREIGN:%=/%)
WHERE := --target-dir $(WORK) $(FOREIGN:%=--target %)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Functions, keys and codes are only ever added, so this stays.
SONAME := libhydrogen.so.0
EXPORTS := $(shell sed -n 's/^int32_t \(hydrogen_[a-z_]*\)[^a-z_].*/\1/p' include/hydrogen.h)
BUILD := rustc --locked -p hydrogen-ffi
SHARED := $(if $(WINDOWS),hydrogen.dll,libhydrogen.so)
COMMAND := $(BUILT)/release/hydrogen$(if $(WINDOWS),.exe)

.PHONY: archive shared cross command wheel install install-command release FORCE
.DELETE_ON_ERROR:
archive: $(OUT)/libhydrogen.a
shared: $(OUT)/$(SHARED)
cross: $(OUT)/$(TARGET)/libhydrogen.a

command:
	$(WITH_STD) $(CARGO) build --locked --release -p hydrogen $(WHERE)

WHEELS ?= $(WORK)/wheels
wheel:
	$(WITH_STD) CARGO=$(CARGO) maturin build --locked --release $(WHERE) --out '$(WHEELS)'

release:
	python3 .ci/release.py '$(WORK)/dist' $(VERSION) $(PROFILE) $(PLATFORMS)

$(BUILT)/clib/libhydrogen.a: FORCE
	$(WITH_CORE) $(CARGO) $(BUILD) $(WHERE) --features standalone --profile clib --crate-type staticlib

# It keeps the standard library, so that a panic becomes a status and spares the host program.
$(BUILT)/release/$(SHARED): FORCE
	$(WITH_STD) $(CARGO) $(BUILD) $(WHERE) --release --crate-type cdylib \
		$(if $(WINDOWS),,-- -Clink-arg=-Xlinker -Clink-arg=-soname=$(SONAME))

# Firmware is smallest when `core` is built from source. Without SOURCE_TOOLCHAIN, `rustup target add`
# must come first.
ifneq ($(HAS_SOURCE),)
CROSS_TARGET := $(CARGO_TARGET_DIR)/cross/$(TARGET).json
CROSS_CARGO := $(FROM_SOURCE) RUSTFLAGS='-Zunstable-options -Cpanic=immediate-abort' \
	$(SOURCE_TOOLCHAIN)/bin/cargo -Zjson-target-spec \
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
		--strip-unneeded-symbol='__imp_*' -R .llvmbc -R .llvmcmd $(@D)/hydrogen.o
	rm -f $@ && $(1)ar rcsD $@ $(@D)/hydrogen.o
endef

$(OUT)/libhydrogen.a: $(BUILT)/clib/libhydrogen.a include/hydrogen.h
	$(call seal,$(TOOLS))

# Sections of one name are kept apart, so that the firmware's linker can drop each by itself.
# It is always sealed afresh: after a change of FEATURES, Cargo may bring back an older file.
$(OUT)/$(TARGET)/libhydrogen.a: $(CARGO_TARGET_DIR)/cross/$(TARGET)/firmware/libhydrogen.a FORCE
	$(call seal,$(CROSS_COMPILE),--unique='.text*' --unique='.rodata*')

$(OUT)/libhydrogen.so: $(BUILT)/release/libhydrogen.so
	install -D $< $(OUT)/$(SONAME)
	ln -sf $(SONAME) $@

# The import library comes from the header's names. With the .def file, any toolchain can make its own.
$(OUT)/hydrogen.dll: $(BUILT)/release/hydrogen.dll include/hydrogen.h
	install -D $< $@
	@printf '%s\n' 'LIBRARY hydrogen.dll' EXPORTS $(EXPORTS) > $(@D)/hydrogen.def
	cd $(@D) && $(TOOLS)dlltool --input-def hydrogen.def --output-lib libhydrogen.dll.a

# A relative PREFIX would make the pkg-config file useless anywhere else.
HOME_DIR := $(if $(filter /%,$(firstword $(PREFIX))),,$(CURDIR)/)$(PREFIX)
ROOT := $(DESTDIR)$(HOME_DIR)
# The release archives, which are unpacked anywhere, give a path from the pkg-config file instead.
PC_PREFIX ?= $(HOME_DIR)
FILL := sed -e 's|@PREFIX@|$(PC_PREFIX)|' -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|'

MATLAB_FILES := $(shell find bindings/matlab -name '*.[chm]')

install: archive shared
	install -d '$(ROOT)/include' '$(ROOT)/lib/pkgconfig' '$(ROOT)/lib/cmake/hydrogen'
	install -m 644 include/*.h bindings/fortran/hydrogen.f90 '$(ROOT)/include'
	install -m 644 $(OUT)/libhydrogen.a '$(ROOT)/lib'
ifneq ($(WINDOWS),)
	install -D $(OUT)/hydrogen.dll '$(ROOT)/bin/hydrogen.dll'
	install -m 644 $(OUT)/libhydrogen.dll.a $(OUT)/hydrogen.def '$(ROOT)/lib'
	install -m 644 $(OUT)/libhydrogen.dll.a '$(ROOT)/lib/hydrogen.lib'
else
	install $(OUT)/$(SONAME) '$(ROOT)/lib/libhydrogen.so.$(VERSION)'
	ln -sf libhydrogen.so.$(VERSION) '$(ROOT)/lib/$(SONAME)'
	ln -sf $(SONAME) '$(ROOT)/lib/libhydrogen.so'
endif
	$(FILL) ffi/install/hydrogen.pc.in > '$(ROOT)/lib/pkgconfig/hydrogen.pc'
	for name in hydrogen-config.cmake hydrogen-config-version.cmake; do \
		$(FILL) ffi/install/$$name.in > '$(ROOT)/lib/cmake/hydrogen/'$$name; done
	for file in $(MATLAB_FILES:bindings/%=%); do \
		install -D -m 644 bindings/$$file '$(ROOT)/share/hydrogen/'$$file || exit; done

install-command: command
	install -D -t '$(ROOT)/bin' $(COMMAND)
