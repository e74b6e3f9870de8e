"""The scenario language. Run files, sheets, --set and scripts hand over text, and this package says what it means.

Parse:    `parsing` reads the form of what was written, and knows no economy.
Resolve:  `names` finds parameters and accounts, `interpreter` makes settings and shocks of one assignment, and
          `assembly` builds the `Setup` and each `Scenario` (both in `scenario`) from whole tables of them.
Explain:  `effects` works out what each change does, `wording` says it, and `understanding` covers a whole scenario.
Warn:     `notes` points out what is valid, but may not be what was meant.
"""
