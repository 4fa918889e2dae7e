"""Software validation (ISO/IEC 17025, 7.11.2): the reference cases, run on this installation."""
