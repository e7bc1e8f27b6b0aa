from fms_app.cli.main import main

main()
