from rstp.cli import main

main(prog_name="rstp")
