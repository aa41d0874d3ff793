"""Points from tables, GeoJSON and data frames. Each source becomes a `Table`, and that a `PointsModel`."""
