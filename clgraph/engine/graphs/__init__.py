"""Graphs as the input of algorithms."""
