#include <jemalloc/jemalloc.h>

// Routing chases pointers through a heap of hundreds of megabytes. On 4 KiB pages, page faults and
// TLB misses take a quarter of the time that it needs to load policies. The second setting lets
// small objects fill the large blocks that growing hash tables leave behind. The third gives them
// larger slabs, which need less bookkeeping.
const char* malloc_conf = "thp:always,lg_extent_max_active_fit:20,slab_sizes:1-256:16";
