"""The algorithms of Duan, Jin and Wu, "Faster Algorithms for All Pairs Non-decreasing Paths Problem".

docs/algorithms.md maps the paper's sections to these files. As in the paper, i is a source, and a path
d(i, j) is extended by an edge (j, k). Here i is called `row`, since any list of sources may be solved.
"""
