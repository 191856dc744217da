"""The one way that results reach the disk, from every front end: never over an input, and whole or not at all."""
