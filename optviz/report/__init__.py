"""Traces and studies as tables and text."""
