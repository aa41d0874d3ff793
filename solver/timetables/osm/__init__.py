"""An extract of OpenStreetMap into the tables of streets."""
