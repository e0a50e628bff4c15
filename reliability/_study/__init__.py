"""Study files: reading them, running them, and what they find."""
