"""Controls, charts, proficiency, validation studies, and the check of U against them."""
