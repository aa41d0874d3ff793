"""The sweep from many sources, and the search from one."""
