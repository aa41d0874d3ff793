"""Files of any usual format, as columns that know their line numbers."""
