"""What a study found: as records, as summary.json, in words and as a page."""
