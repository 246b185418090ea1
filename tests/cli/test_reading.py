import argparse
import inspect

import pytest

from breaklib import read_data
from breaklib.cli.reading import add_file_options, read_file


def parse(*arguments):
    parser = argparse.ArgumentParser()
    parser.add_argument("file")
    add_file_options(parser)
    return parser.parse_args(arguments)


def test_every_option_has_a_flag():
    assert set(vars(parse("a.csv"))) - {"file"} == set(inspect.signature(read_data).parameters) - {"path"}


@pytest.mark.parametrize(("flag", "second"), [("--dayfirst", "2020-02"), ("--monthfirst", "2020-01-02")])
def test_flags_reach_the_reader(tmp_path, flag, second):
    path = tmp_path / "a.txt"
    path.write_bytes("когда~цена\n1/1/2020~1,234\n1/2/2020~2,345\n1/3/2020~3,456\n".encode("cp1251"))
    flags = ["--encoding", "cp1251", "--separator", "~", "--decimal", "comma", "--date", "когда", "--table", "1"]
    frame = read_file(parse(str(path), flag, *flags))
    assert frame.index.astype(str)[1] == second
    assert frame["цена"].tolist() == [1.234, 2.345, 3.456]
