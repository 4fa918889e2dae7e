"""One file that holds a whole lab, and that either kind of database can load."""
