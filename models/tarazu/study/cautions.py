"""Notes on run files that are valid, but may not ask what their author thinks."""

from tarazu.economies.parameters import Setting
from tarazu.study.changes import Line, split_name
from tarazu.study.scenario import Run, Scenario, describe
from tarazu.text import Text, some

_ALONE = Text(
    "{name} is compared with nothing. Give it compare_to, or add an empty [scenarios.base].",
    "{name} با چیزی مقایسه نمی‌شود. به آن compare_to بدهید، یا یک [scenarios.base] خالی بیفزایید.",
)
_NOT_INHERITED = Text(
    "{name} is compared with {other}, but does not inherit from it: {changes}. Its results include undoing that. "
    "To share a line, repeat it or put it under [set].",
    "{name} با {other} مقایسه می‌شود، اما این تغییرها را از آن به ارث نمی‌برد: {changes}. نتایج آن اثر برداشتن "
    "این‌ها را هم دارد. برای اشتراک یک سطر، آن را تکرار کنید یا زیر [set] بنویسید.",
)
_OTHER_CLOSURE = Text(
    "{name} and {other} differ in {closures}. That alone parts their paths over the years, so the changes are not "
    "only the shocks' effect. To give both one closure, put it under [set].",
    "{name} و {other} در {closures} تفاوت دارند. همین تفاوت در طول سال‌ها مسیرشان را جدا می‌کند؛ پس تغییرها تنها اثر "
    "تکانه‌ها نیست. برای یکسان شدن، قاعده بستن را زیر [set] بنویسید.",
)


def note_comparisons(run: Run) -> None:
    compared = {scenario.compare_to for scenario in run.scenarios.values()}
    for name, scenario in run.scenarios.items():
        if scenario.compare_to is not None:
            run.notes += comparison_notes(run, scenario, run.scenarios[scenario.compare_to])
        elif run.economy.needs_sam and any(compared) and name not in compared and not run.study:
            run.notes.append(_ALONE.format(name=name))


def comparison_notes(run: Run, scenario: Scenario, other: Scenario) -> list[Text]:
    """What a comparison measures besides the scenario's own shocks."""
    notes, names = [], {"name": scenario.name, "other": other.name}
    own = {change.name for change in (*scenario.changes, *scenario.holds, *scenario.releases)}
    if lacking := [describe(change) for change in other.changes if change.name not in own]:
        notes.append(_NOT_INHERITED.format(**names, changes="; ".join(lacking)))
    if run.economy.needs_sam and len(run.economy.periods(run.settings)) > 1:
        mine, theirs = (run.experiment(one).settings.flat() for one in (scenario, other))
        closures = [name for name in mine | theirs if "_closure" in name and mine.get(name) != theirs.get(name)]
        if closures:
            notes.append(_OTHER_CLOSURE.format(**names, closures=some(closures)))
    return notes


def note_idle_settings(run: Run) -> None:
    idle = Text("{name} has no effect with this run's other settings.", "{name} با تنظیمات دیگر این اجرا اثری ندارد.")
    changes = [*run.settings.given, *(change for scenario in run.scenarios.values() for change in scenario.changes)]
    for name in dict.fromkeys(change.name for change in changes):
        if not run.economy.uses(name, run.settings):
            run.notes.append(idle.format(name=name))


def note_overruled(run: Run, overrides: list[Line]) -> None:
    for name in dict.fromkeys(split_name(line.name)[0] for line in overrides):
        own = [
            s.name for s in run.scenarios.values() if any(c.name == name and isinstance(c, Setting) for c in s.changes)
        ]
        if own:
            note = Text(
                "{name} was set for the run, but these scenarios keep their own: {own}.",
                "{name} برای کل اجرا تعیین شد، اما این سناریوها مقدار خود را دارند: {own}.",
            )
            run.notes.append(note.format(name=name, own=some(own)))
