"""Text as people save it, to tables, numbers, dates and ids."""
