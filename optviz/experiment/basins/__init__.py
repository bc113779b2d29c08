"""Which minimum a method reaches from each start of a grid, found with as little work as will do."""
