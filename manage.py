#!/usr/bin/env python
from labincerteza.cli import main

if __name__ == "__main__":
    main()
