// What the searches for strong components keep per vertex, in `parts`. With CLOSED set, the other
// bits are some vertex of its component. Otherwise its component is still open.
#define CLOSED 0x80000000u
