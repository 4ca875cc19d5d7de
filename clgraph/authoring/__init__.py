"""Tools for plugin authors: new plugins from templates, and the checks on a plugin."""
