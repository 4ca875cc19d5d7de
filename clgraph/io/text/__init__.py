"""Decoding text, splitting it into fields, and working out what its columns mean."""
