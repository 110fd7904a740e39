"""From a job to the moments of its outputs: the draws of paths, their prices and their Greeks."""
