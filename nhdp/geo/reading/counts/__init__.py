"""Tables that have a row for each area: counts by year, and the densities that nhdp writes."""
