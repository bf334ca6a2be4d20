/* A tree's worker asks for most of the memory grant, and must map only the pages that it uses. */
#define _DEFAULT_SOURCE
#include <sys/mman.h>
#include <unistd.h>

#include "example.h"

int main(int argc, char **argv) {
    if (argc != 2) fail("usage", "untouched NETWORK.inp");
    hydrogen_search *search = new_search(default_problem(analyse(read_network(argv[1]))));
    hydrogen_worker *worker;
    size_t bytes, mapped = 0;
    check(NULL, hydrogen_worker_size(search, &bytes));
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) fail("error", "out of memory");
    madvise(memory, bytes, MADV_NOHUGEPAGE); /* It fails where there are no huge pages anyway. */
    check(memory, hydrogen_worker_init(memory, bytes, search, &worker));

    const size_t page = (size_t)sysconf(_SC_PAGESIZE), pages = (bytes + page - 1) / page;
    unsigned char *is_mapped = block(pages);
    if (mincore(memory, bytes, is_mapped) != 0) fail("error", "mincore failed");
    for (size_t i = 0; i < pages; i++) mapped += (is_mapped[i] & 1) * page;
    printf("block_bytes %zu\nmapped_bytes %zu\n", bytes, mapped);
    free_blocks();
    return 0;
}
