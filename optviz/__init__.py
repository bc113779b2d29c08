"""optviz"""
