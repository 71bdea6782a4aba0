"""Any text as LaTeX that pdflatex compiles, with no package but fontenc."""

import unicodedata

OTHER_SCRIPT = r"\providecommand{\bangunicode}[1]{\ifdefined\Umathchar#1\else?\fi}"
"""Shows its argument under LuaLaTeX and XeLaTeX. pdflatex, which would stop at it, shows a question mark."""

_TEXT = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
}
_COMMANDS = """
    α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi
    π pi ρ rho ς varsigma σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta
    Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega ∆ Delta ∑ Sigma ≤ leq ≥ geq ≠ neq ≈ approx
    ∼ sim ∝ propto ∞ infty ∂ partial √ surd ⋅ cdot ∙ cdot → rightarrow ← leftarrow ↔ leftrightarrow
    ↑ uparrow ↓ downarrow
""".split()  # noqa: SIM905
_MATH = {
    **{char: f"\\{command}" for char, command in zip(_COMMANDS[::2], _COMMANDS[1::2], strict=True)},
    "−": "-",
    "′": r"{}^\prime",
}
_GREEK_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο⁄", "ABEZHIKMNOPTXo/", strict=True))
_SHIFTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
# Latin-1 and Latin Extended-A, less the letters that the T1 encoding lacks, and common punctuation.
_KNOWN_TO_PDFLATEX = {*map(chr, range(0x20, 0x180)), *"ȘșȚț–—‘’‚“”„…•‰€†"} - set("ĦħĸĿŀŉŦŧſ")


def latex_text(text: str) -> str:
    return "".join(_spelled(char) or f"\\bangunicode{{{char}}}" for char in _composed(text))


def needs_unicode_engine(text: str) -> bool:
    return not all(map(_spelled, _composed(text)))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _spelled(char: str) -> str | None:
    if char in _MATH:
        return f"${_MATH[char]}$"
    if char in _KNOWN_TO_PDFLATEX:
        return _TEXT.get(char, char)
    if char in _GREEK_LIKE_LATIN:
        return _GREEK_LIKE_LATIN[char]
    # Subscripts, superscripts, ligatures and signs such as ℃ are made of plainer characters.
    plain = unicodedata.normalize("NFKC", char)
    if plain == char or needs_unicode_engine(plain):
        return None
    shift = _SHIFTS.get(unicodedata.decomposition(char).partition(" ")[0])
    return f"{shift}{{{latex_text(plain)}}}" if shift else latex_text(plain)
