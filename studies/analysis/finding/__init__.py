"""The limits on one load, with every other input held: `run --find`."""
