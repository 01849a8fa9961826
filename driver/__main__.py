from nanopipe._cli import main

main()
