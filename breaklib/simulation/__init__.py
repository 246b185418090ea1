"""Monte Carlo studies of the break tests, on any design."""
