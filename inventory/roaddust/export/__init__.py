"""The files of results. `formats` lists the writers, and `folder` puts their files in place."""
