"""What the loop asks of a method, and the driver of `certified`, which each path fills with its own parts."""
