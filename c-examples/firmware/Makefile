# Builds the firmware and runs it under QEMU, after `make cross` at the top of the checkout.

# tables, text or generated: the file that makes the network.
NETWORK ?= tables
FILE ?= ../../examples/village.inp
NODES ?= 230

# The device, in bytes.
FLASH ?= 512K
RAM ?= 192K
STACK ?= 4096

# The search.
SEED ?= 1
GRANT ?= 14000
EFFORT ?= 1

ARCHIVE ?= ../../target/c/thumbv7em-none-eabihf/libhydrogen.a
IMAGE ?= $(dir $(ARCHIVE))firmware.elf
CROSS_COMPILE ?= arm-none-eabi-

.PHONY: run image
run: image
	@qemu-system-arm -M mps2-an386 -display none -monitor none -nic none -serial stdio \
		-semihosting-config enable=on,target=native -icount shift=0 -kernel '$(IMAGE)' </dev/null

image:
	@$(CROSS_COMPILE)gcc -std=c99 -Os -Wall -Wextra -Werror -I../../include \
		-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16 \
		-DFILE_NAME='"$(FILE)"' -DNODES=$(NODES) -DSTACK=$(STACK) \
		-DSEED=$(SEED) -DGRANT=$(GRANT) -DEFFORT=$(EFFORT) \
		-Wl,--defsym=FLASH_BYTES=$(FLASH),--defsym=RAM_BYTES=$(RAM),--defsym=STACK_BYTES=$(STACK) \
		--specs=nano.specs -nostartfiles -T board.ld -Wl,--gc-sections,-z,noexecstack \
		board.c main.c $(NETWORK).c '$(ARCHIVE)' -o '$(IMAGE)'
