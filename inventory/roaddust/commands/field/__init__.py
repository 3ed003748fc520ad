"""`roaddust field`: the papers' measurement methods, on a user's own tables."""

import typer

from roaddust.commands.field.cleaning import cleaning
from roaddust.commands.field.profile import profile
from roaddust.commands.field.silt import silt
from roaddust.commands.field.texture import texture
from roaddust.commands.field.tracer import tracer

field = typer.Typer(help="Work out field measurements as the papers do.", no_args_is_help=True)
for command in (texture, silt, profile, tracer, cleaning):
    field.command()(command)
