"""The store of immutable versions: saving, exchange, audit and comparison."""
