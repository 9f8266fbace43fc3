"""The summary as typed models, and how its numbers and warnings are worked out."""
