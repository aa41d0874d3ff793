"""The classes and functions that `import solver` offers, over the graphs, the paper and the timetables."""
