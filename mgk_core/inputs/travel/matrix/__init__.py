"""Travel from an origin-destination table that another tool, or mgk:travelmatrix, worked out."""
