"""The paper's tables and figures, recomputed through the public API."""
