"""A prior and cases in, each destination's distribution of infected out. It knows no staff."""
