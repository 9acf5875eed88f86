"""The app, for ``solara run server/app.py``. Give make_page a scenario file to open with that."""

from mesa_evac.viz import make_page

Page = make_page()
