"""The morning's checks of the lab's instruments: measured by the engine, charted by `quality`."""
