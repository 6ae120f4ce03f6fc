#include <jemalloc/jemalloc.h>

// Routing chases pointers through a heap of hundreds of megabytes. On 4 KiB pages, page faults and
// TLB misses take a quarter of the time that it needs to load policies.
const char* malloc_conf = "thp:always,slab_sizes:1-4096:8";
