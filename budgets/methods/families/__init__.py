"""One module for each family of methods. The registry finds them all."""
