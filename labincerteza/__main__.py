from labincerteza.cli import main

main()
