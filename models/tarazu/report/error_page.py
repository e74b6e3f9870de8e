"""An error as a page, for a user who looks at the browser and not at a terminal."""

from html import escape

from tarazu.report.words import fit_for_xml
from tarazu.support.messages import Message, say

_STYLE = (
    "body{font:17px/1.7 'Segoe UI',Tahoma,sans-serif;color:#1b2430;max-width:56em;margin:3em auto;padding:0 1em}"
    "h1{font-size:1.4em;color:#B03A48}div{background:#FFF4D6;padding:.5em 1em}"
    "div p{white-space:pre-wrap;overflow-wrap:anywhere;margin:.4em 0}"
)


def render_error(job: str, explanation: str, language: str) -> str:
    """The whole text of a page that says why the job did not finish."""

    def words(message: str) -> str:
        return escape(fit_for_xml(say(message, language)))

    title = words(Message("The run of {job} did not finish", job=job))
    advice = words(Message("When this is corrected, save the job and run it again."))
    lines = "".join(f"<p>{line}</p>" for line in words(explanation).splitlines())
    return (
        f'<!DOCTYPE html>\n<html lang="{language}" dir="{"rtl" if language == "fa" else "ltr"}">\n'
        f'<head><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head>\n'
        f"<body><h1>{title}</h1><div>{lines}</div><p>{advice}</p></body>\n</html>\n"
    )
