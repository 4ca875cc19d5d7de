"""Graphs made from graphs, and the tables that they keep."""
