"""van der Spek et al.'s published method and plots."""
