"""What users' names and weights become inside: numbers for names, and a scale for weights."""
