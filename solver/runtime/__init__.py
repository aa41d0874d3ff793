"""What all of the solver stands on: errors, limits, options, the memo and checkpoints. None of it loads numba."""
