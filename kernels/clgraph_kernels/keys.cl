// Include this first in a file that uses `sum_by_key.cl`.
#include "operators.cl"

// What a function gives or gets in place of a key.
#define NO_KEY UINT_MAX
