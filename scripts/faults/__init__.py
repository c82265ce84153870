"""Faults for a deployment of separate processes. See docs/reliability.md."""
