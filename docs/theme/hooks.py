"""MkDocs hooks. Equations become MathML here, so that reading them needs no script or web font."""

import html
import logging
import re

from latex2mathml.converter import convert

log = logging.getLogger("mkdocs.hooks")

EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
POWER_OUTSIDE_CODE = re.compile(r"(<code\b.*?</code>)|(?<=\d)\^(-?\d+)", re.DOTALL)


def tidy(markup):
    """A browser would raise a prime twice, and put wide spaces round bars and slashes."""
    markup = re.sub(r"<msup>(<mi>\w</mi><mi>&#x02032;</mi>)</msup>", r"<mrow>\1</mrow>", markup)
    return re.sub(r"<mo(?=[^>]*>&#x000(?:7C|2F);)", '<mo lspace="0" rspace="0"', markup)


def on_page_content(content, page, **_):
    def mathml(match):
        tag, latex = match[1], html.unescape(match[2])
        markup = convert(latex, display="block" if tag == "div" else "inline")
        if "\\" in markup:  # The converter copies a command that it does not know.
            log.warning("%s: unknown LaTeX command in %s", page.file.src_uri, latex)
        return f'<{tag} class="equation">{tidy(markup)}</{tag}>'

    def superscript(match):
        return match[1] or f"<sup>{match[2].replace('-', '&minus;')}</sup>"

    content = POWER_OUTSIDE_CODE.sub(superscript, EQUATION.sub(mathml, content))
    return content.replace("::</p>", ":</p>")  # How a docstring opens a literal block.
