"""Finding the devices, testing that they work, and choosing one."""
