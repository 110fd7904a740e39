from levyexp.cli.main import main

main()
