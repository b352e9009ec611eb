"""The search for the two witnesses of a bracket."""
