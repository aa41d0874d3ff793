"""The routes, a file for each group. Each takes a request apart and hands it on."""
