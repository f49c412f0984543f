"""Where NYSE's Pillar gateway differs from the standard protocol."""
