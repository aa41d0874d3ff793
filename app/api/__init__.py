"""The routes under /v1, with a folder for each resource."""
