from apbridge.cli import main

main()
