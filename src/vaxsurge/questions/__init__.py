"""The questions: short functions that combine learning, cost and allocation."""
