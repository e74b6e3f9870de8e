"""The cache of compiled templates may save time, but never changes a page or stops a run."""

from jinja2 import DictLoader, Environment

from tarazu.report.template_cache import TemplateCache


def render(folder, source):
    environment = Environment(loader=DictLoader({"page": source}), bytecode_cache=TemplateCache(folder))
    return environment.get_template("page").render(number=2)


def test_a_changed_template_is_compiled_again(tmp_path):
    assert render(tmp_path, "{{ number }}") == "2"
    assert len(list(tmp_path.iterdir())) == 1
    assert render(tmp_path, "{{ number + 1 }}") == "3"


def test_a_cache_that_was_cut_short_is_not_used(tmp_path):
    render(tmp_path, "{{ number }}")
    (file,) = tmp_path.iterdir()
    whole = file.read_bytes()
    for length in (0, 10, 20, 40, len(whole) - 1):
        file.write_bytes(whole[:length])
        assert render(tmp_path, "{{ number }}") == "2"


def test_a_folder_that_cannot_be_written_is_no_fault(tmp_path):
    (tmp_path / "file").touch()
    assert render(tmp_path / "file" / "cache", "{{ number }}") == "2"
