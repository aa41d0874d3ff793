"""The measures other than the earliest arrival: a problem for each, with its kernel for many sources."""
