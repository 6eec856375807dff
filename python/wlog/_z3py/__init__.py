"""The part of wlog that needs z3py. It is imported only when the user passes a z3py formula or asks for a solver."""
