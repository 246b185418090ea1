"""Watching new rows for a break: forecast errors, the evidence in them, and its bound. Start at `watch.py`."""
