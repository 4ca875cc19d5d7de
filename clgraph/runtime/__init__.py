"""Drivers, devices, program builds and buffers. pyopencl is imported only when it is needed."""
