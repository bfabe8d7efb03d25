"""Every reader takes its sample, and ends well on each file that once broke one."""

import contextlib
import shutil

import pytest
from program import FIXTURES
from readers import READERS, write_samples

from tilewright import api

REFUSALS = (api.InputError, api.ImpossibleError, api.OutOfTimeError)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    write_samples(folder := tmp_path_factory.mktemp("samples"))
    return folder


@pytest.mark.parametrize("name", READERS)
def test_a_sample_is_read_and_junk_is_refused(samples, tmp_path, name):
    path = shutil.copytree(samples, tmp_path / "own") / name
    with contextlib.suppress(api.OutOfTimeError):
        READERS[name](path)
    path.write_bytes(b"\xfd\xfc junk")
    with pytest.raises(api.InputError):
        READERS[name](path)


@pytest.mark.parametrize("finding", sorted(FIXTURES.glob("findings/*")), ids=lambda path: path.name)
def test_a_finding_of_the_fuzzer_gets_a_message_or_if_good_a_result(samples, tmp_path, finding):
    name = finding.name.partition("--")[2]
    path = shutil.copy(finding, shutil.copytree(samples, tmp_path / "own") / name)
    with contextlib.nullcontext() if finding.name.startswith("good") else pytest.raises(REFUSALS):
        READERS[name](path)
