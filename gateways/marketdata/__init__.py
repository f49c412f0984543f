"""Market data: displayed depth, trades, the PBBO and status, over FIX and a WebSocket."""
