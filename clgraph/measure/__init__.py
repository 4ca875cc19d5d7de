"""Timing variants fairly, recording the times, and tuning."""
