"""The part of wlog that needs SymPy. It is imported only when the user passes or asks for a SymPy expression."""
