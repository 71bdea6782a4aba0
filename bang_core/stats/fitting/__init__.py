"""A given graph fitted to prepared columns, and the terms that its equations are made of."""
