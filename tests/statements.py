"""Reading a PDF back."""

import shutil
import subprocess

from tests.conftest import unavailable


def pdf_text(content):
    if not shutil.which("pdftotext"):
        unavailable("pdftotext, of Poppler, is not installed")
    run = subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=content, capture_output=True, check=True
    )
    return " ".join(run.stdout.decode().split())
