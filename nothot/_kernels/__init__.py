"""Compiled inner loops. They know only arrays, and trust their callers to check input."""
