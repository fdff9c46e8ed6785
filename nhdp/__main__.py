from nhdp.cli import main

main()
