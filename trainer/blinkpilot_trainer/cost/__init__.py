"""What a hop costs here, beside the ways that others compute the same thing."""
