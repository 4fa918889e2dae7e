"""The page on which a quality manager writes a model, or a table, of their own."""
