"""What a restore leaves to be settled. It is an app apart so that no backup holds it."""
