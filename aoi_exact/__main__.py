from aoi_exact.cli import main

main()
