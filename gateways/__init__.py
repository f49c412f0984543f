"""Everything that touches the outside. Imports `exchange`, never the reverse."""
