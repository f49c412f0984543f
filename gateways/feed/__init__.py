"""The away markets: where their quotes come from, and how they answer routes."""
