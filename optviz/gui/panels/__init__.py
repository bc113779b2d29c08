"""The docks around the landscape."""
