"""One writer for each format: `write(findings, folder)`."""
