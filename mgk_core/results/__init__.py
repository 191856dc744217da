"""What users read: result columns, sentences and the report."""
