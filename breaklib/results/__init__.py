"""The result of a break test, and the ways to show and store it."""
