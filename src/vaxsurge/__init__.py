"""Split too few vaccinators between cities after an airport exposure."""
