import re
from pathlib import Path


def test_the_python_in_the_docs_runs():
    pages = (Path(__file__).parents[2] / "docs").glob("*.md")
    scope = {}
    for code in re.findall(r"^```python\n(.*?)^```", "".join(page.read_text() for page in pages), re.S | re.M):
        exec(code, scope)
    assert Path("segments.tif").exists()
    assert scope["slopes"].shape == (1, 344, 403)
