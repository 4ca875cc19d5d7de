"""The operators: parallel building blocks from which variants are made."""
