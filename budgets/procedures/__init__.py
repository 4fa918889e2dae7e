"""The lab's procedures: the built-in ones, drafts and versions, own models, and files."""
