"""All that needs z3py."""
