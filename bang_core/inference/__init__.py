"""How far to trust a result: diagnostics, bootstrap and effects."""
