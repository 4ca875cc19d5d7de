"""Timing contenders fairly, and drawing tables."""
