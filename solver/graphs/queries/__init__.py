"""What is said about a graph and its paths, ready for JSON."""
