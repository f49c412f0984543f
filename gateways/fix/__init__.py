"""FIX: framing, the session layer, the dialects, order entry and a client."""
