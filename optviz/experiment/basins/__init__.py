"""Which minimum a method reaches from each start of a grid."""
