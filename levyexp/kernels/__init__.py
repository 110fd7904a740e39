"""Random streams, vector maths and variates. Nothing here knows finance."""
