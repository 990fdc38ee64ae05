from slurrywatch.cli.app import main

main()
