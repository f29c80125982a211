"""Curves, bounds and a budget in; whole numbers and a lower bound out. It knows no disease."""
