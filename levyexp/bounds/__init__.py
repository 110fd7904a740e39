"""What is known of a problem before any sample is drawn."""
