"""What users describe: regions, plates, bars, ties, supports and loads. Nothing here knows of springs."""
