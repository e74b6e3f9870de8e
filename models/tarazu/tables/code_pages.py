"""Guessing the code page of text that is not Unicode: the one in which its words are words of some language."""

import re

from tarazu.support.messages import Message, Note, Severity, as_note, join


def _latin_word(accented: str) -> str:
    """A word with some of these letters. Text in another script would show as long runs of them."""
    letters = f"[a-zA-Z{accented}{accented.upper()}]"
    return rf"(?!.*[^a-zA-Z]{{4}})(?=.*[a-zA-Z]|.$){letters}+"


# The first code page in which most words fit is taken, so the likeliest stand first.
_WORDS = {
    "windows-1256": r"[ء-ی\u200c]+",
    "windows-1252": _latin_word("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœºª"),
    "windows-1251": r"[А-ЯЁЄІЇҐ]?[а-яёєіїґ]*|[А-ЯЁЄІЇҐ]+",
    "windows-1254": _latin_word("âçğıîöşûüİ"),
    "windows-1250": _latin_word("áăâąćčçďđéęěíîłńňóöőřśşšţťúůüűýźżž"),
    "gbk": r"[a-zA-Z\u4e00-\u9fff]+",
}
_USUAL = ("windows-1256", "windows-1252")
_PUNCTUATION = re.compile(r"[\x00-@\[-`{-\x7f\s«»‘’“”–—…°€£،؛؟\u200e\u200f、，（）：]+")
_SAMPLE_BYTES = 500_000
_GUESSED = Message(
    "{file} is not in UTF-8, and was read as {encoding}. If words such as {words} look wrong, save it as CSV UTF-8, "
    "or give a SAM's encoding with --encoding, like windows-1251, windows-1254 or gbk."
)


def _foreign_words(text: str) -> list[str]:
    return [word for word in dict.fromkeys(_PUNCTUATION.split(text)) if not word.isascii()]


def _share_that_fits(text: str, code_page: str) -> float:
    words = _foreign_words(text)
    return sum(bool(re.fullmatch(_WORDS[code_page], word)) for word in words) / len(words) if words else 1.0


def guess_code_page(data: bytes) -> str:
    """Returns the code page that suits the bytes best. Windows-1256 gives a letter for every byte, so one is found."""
    shares = {}
    for code_page in _WORDS:
        try:
            shares[code_page] = _share_that_fits(data.decode(code_page)[:_SAMPLE_BYTES], code_page)
        except UnicodeDecodeError:
            continue
    return max(shares, key=lambda code_page: shares[code_page])


def note_on_guess(file: str, text: str, code_page: str) -> Note | None:
    """Says which code page was guessed. It is a mere detail if every word fits Persian or a Western language."""
    sample = text[:_SAMPLE_BYTES]
    if not (words := _foreign_words(sample)):
        return None
    is_sure = code_page in _USUAL and _share_that_fits(sample, code_page) == 1
    message = _GUESSED.format(file=file, encoding=code_page, words=join(words[:3], ", "))
    return as_note(message, Severity.DETAIL if is_sure else Severity.WARNING)
