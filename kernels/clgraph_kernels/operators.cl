// Include this first in a file that uses the operators, and build with `**arcs.defines`. It brings
// `arc_t`, the bitset functions and the float atomics.
#include "atomics.cl"
#include "bitset.cl"
#include "csr.cl"

// What the function of `advance_in_order.cl` returns.
typedef enum { SKIP, NOW, LATER } turn_t;

// The most vertices that a CPU's core expands at once.
#define OPS_CHUNK_SIZE 128
