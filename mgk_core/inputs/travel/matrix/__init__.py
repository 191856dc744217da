"""Travel from a table that another tool, or mgk:travelmatrix, worked out."""
