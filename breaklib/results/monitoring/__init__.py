"""The result of `monitor`."""
