"""The `apnp` command."""
