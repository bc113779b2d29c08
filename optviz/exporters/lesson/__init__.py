"""All the pages of a lesson, as PDF slides or as one web page."""
