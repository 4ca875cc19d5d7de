"""What dense matrix algorithms share: views of a matrix, tiles, and the min-plus product."""
