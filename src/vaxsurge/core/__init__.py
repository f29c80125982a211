"""Frozen types that every other part shares. Each is valid once built."""
