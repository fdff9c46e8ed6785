"""What counts by period say before any clustering: each unit's path against the city, and the city's own."""
