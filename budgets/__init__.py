"""Uncertainty budgets. Each package imports only those listed after it.

files, procedures, whatif   a feature each, with its own services, forms and views
worksheets                  the feature that the others build on
pictures                    drawings of a result
snapshot, models            a worksheet as plain data, and the records behind it
methods, engine             the calculation, with no Django; its reference cases are in cases/
"""

from budgets import moved

moved.keep_importable()
