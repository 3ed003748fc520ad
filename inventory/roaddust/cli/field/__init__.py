"""`roaddust field`: the papers' measurement methods, on a user's own tables."""

import typer

from roaddust.cli.field.cleaning import cleaning
from roaddust.cli.field.monitors import monitors
from roaddust.cli.field.pmf import pmf
from roaddust.cli.field.profile import profile
from roaddust.cli.field.silt import silt
from roaddust.cli.field.texture import texture
from roaddust.cli.field.tracer import tracer

field = typer.Typer(help="Work out field measurements as the papers do.", no_args_is_help=True)
for command in (texture, silt, profile, tracer, cleaning, monitors, pmf):
    field.command()(command)
