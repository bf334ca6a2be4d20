/* FLASH_BYTES, RAM_BYTES and STACK_BYTES come from the Makefile. There is no heap. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = FLASH_BYTES
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = RAM_BYTES
}
ENTRY(reset)

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) . = ALIGN(8); } > FLASH

    /* At the bottom, so that an overflow leaves RAM instead of overwriting data. */
    .stack (NOLOAD) : { stack_start = .; . += STACK_BYTES; stack_end = .; } > RAM
    .data : { data_start = .; *(.data .data.*) . = ALIGN(8); data_end = .; } > RAM AT > FLASH
    .bss (NOLOAD) : { *(.bss .bss.* COMMON) . = ALIGN(8); board_pool = .; } > RAM

    board_pool_end = ORIGIN(RAM) + LENGTH(RAM);
    data_image = LOADADDR(.data);
    flash_end = data_image + SIZEOF(.data);

    /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab .ARM.extab.*) }
}
