"""NetworkX's functions, with its signatures, exceptions and return types, in a module per family.

NotImplementedError tells NetworkX to run its own.
"""
