"""Travel by road: lines become a network, places join it, and a search runs between its junctions."""
