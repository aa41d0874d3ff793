"""The cache of matrices, on one Redis server or a Redis Cluster."""
