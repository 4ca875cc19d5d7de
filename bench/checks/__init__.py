"""Targets that are no race against a peer. Each module's docstring heads its page."""
