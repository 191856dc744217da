"""The code blocks of a page of the docs."""

import re
import shlex


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(page, program):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith(f"{program} ")]


def examples(page):
    """Each Python block, with the text block that follows it: what it prints."""
    pattern = r"^```python\n(.*?)^```\s*(?:^```text\n(.*?)^```)?"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def words_and_figures(text):
    """Figures are numbers, as a seed may give a slightly different one with another NumPy."""
    tokens = re.findall(r"-?\d+(?:,\d{3})*\.?\d*|[^\W\d]+", text)
    return [float(token.replace(",", "")) if token[-1] in "0123456789." else token for token in tokens]
