"""Writing an algorithm's answer to a file."""
