"""Search from any page, by any part of a name or number, through one ordinary index.

Every word of a record is stored with each of its endings (`index`), so "part of a word" becomes
"start of a term", which a B-tree answers on any database (`finding`). The terms derive from the
records: a backup leaves them out, and they are made again after a restore.
"""
