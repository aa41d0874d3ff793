"""A kind of matrix task for each measure, with its kernel for many sources."""
