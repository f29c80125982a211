"""Charts and the map, as SVG that needs no script and no network."""
