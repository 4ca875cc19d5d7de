"""What plugins declare, the registry of them, and the planning and execution of a run."""
