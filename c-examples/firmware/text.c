/* A network read from an .inp or GraphML file, which the assembler puts in flash. */
#include "firmware.h"

__asm__(".pushsection .rodata.file\n"
        "file_start: .incbin \"" FILE_NAME "\"\n"
        "file_end:\n"
        ".popsection");
extern const char file_start[], file_end[];

hydrogen_network *make_network(void) {
    const size_t length = (size_t)(file_end - file_start);
    hydrogen_network *network;
    size_t bytes;
    static char log[160];
    if (hydrogen_network_read_size(file_start, length, log, sizeof log, &bytes) ||
        hydrogen_network_read(take(bytes), bytes, file_start, length, 0, log, sizeof log, &network))
        fail(log);
    return network;
}
