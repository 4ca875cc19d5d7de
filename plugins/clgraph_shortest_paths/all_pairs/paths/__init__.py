"""Working out the path matrix from finished distances."""
