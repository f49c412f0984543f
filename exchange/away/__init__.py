"""Away quotes, the PBBO and routing."""
