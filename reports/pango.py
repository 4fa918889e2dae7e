"""Where Pango is, on systems that do not look in the right place by themselves."""

import os
import sys
from pathlib import Path


def show_where_pango_is() -> None:
    """Call before WeasyPrint is imported. On Linux, conda-forge's Python finds its own."""
    prefix = Path(sys.base_prefix)
    if sys.platform == "darwin":
        # Beside Python, and then Homebrew's.
        folders = [str(prefix / "lib"), "/opt/homebrew/lib", "/usr/local/lib", "/usr/lib"]
        os.environ.setdefault("DYLD_FALLBACK_LIBRARY_PATH", os.pathsep.join(folders))
    if (libraries := prefix / "Library" / "bin").is_dir():
        os.environ.setdefault("WEASYPRINT_DLL_DIRECTORIES", str(libraries))
        os.environ.setdefault("FONTCONFIG_PATH", str(prefix / "Library" / "etc" / "fonts"))
