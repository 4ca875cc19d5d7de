"""Measures of a graph's structure. Each subpackage is a plugin of its own."""
