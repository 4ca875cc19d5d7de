"""OpenCL C primitives that any plugin may include, as in `#include "clgraph/scan.cl"`."""
