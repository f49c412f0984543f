"""The venue: commands in, events out, with no socket, file, clock or log."""
