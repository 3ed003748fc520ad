"""What every stage uses: arrays, lines, coordinate systems, periods, units, threads and limits."""
