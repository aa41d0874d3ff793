"""The `apnp` command. Its modules import the solver only within functions, so that --help answers at once."""
