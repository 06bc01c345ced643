"""What-if questions: scenarios, and why a plant has its variant."""
