"""The subcommands. Each imports the numerical libraries only when it runs, so that help is instant."""
