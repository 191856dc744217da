"""A dispatch log's rows, to incidents and call rates."""
