#include <jemalloc/jemalloc.h>

// Routing chases pointers through a heap of hundreds of megabytes. On 4 KiB pages, page faults and
// TLB misses take a quarter of the time that it needs to load policies.
// The second setting returns the old block of a hash table that has grown at once.
const char* malloc_conf = "thp:always,oversize_threshold:1048576";
