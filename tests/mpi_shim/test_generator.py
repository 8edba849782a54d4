"""The generator orders a row's checks, and refuses a row that makes no sense."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "mpi_shim"))

from generator import c_entries, fortran_entries, tables  # noqa: E402


def parse(row):
    return tables.parse_row(row.split(), "chapter", "section", tables.read_kinds())


def test_a_parameter_is_checked_after_those_that_it_uses():
    row = parse("MPI_X buf:send_buffer(count,datatype) count datatype dest[comm] comm")
    order = [parameter.name for parameter in c_entries.checking_order(row)]
    assert order == ["comm", "count", "datatype", "buf", "dest"]
    assert "calls::x(buf_, dest_, comm_);" in c_entries.statements(row)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("MPI_X a:nonsense", "there is no kind 'nonsense'"),
        ("MPI_X dest[comm]", "there is no parameter 'comm'"),
        ("MPI_X a:int(count) count", "the kind 'int' takes no other parameters"),
        ("MPI_X a:int[", "cannot read the parameter"),
        ("MPI_X @sometimes", "there is no option @sometimes"),
        ("MPI_X @since=9", "'9' is no version of Open MPI that mupi supports"),
    ],
)
def test_a_bad_row_is_refused(row, complaint):
    with pytest.raises(tables.TableError, match=complaint):
        parse(row)


def test_each_version_gets_its_own_calls():
    old, new = ({each.name for each in tables.functions_of_version(major)} for major in (4, 5))
    assert {"MPI_Send", "MPIX_Bcast_init"} <= old and {"MPI_Send", "MPI_Bcast_init"} <= new
    assert not {"MPI_Bcast_init", "MPI_Session_init"} & old and "MPIX_Bcast_init" not in new


def test_a_call_needs_mpi_init_only_in_the_versions_that_say_so():
    row = parse("MPI_X @anytime=5")
    assert "require_initialized" in c_entries.entry(row, 4)
    assert "require_initialized" not in c_entries.entry(row, 5)


def test_fortran_refuses_an_array_of_handles_of_unknown_length():
    with pytest.raises(tables.TableError, match="no conversion to const MPI_Datatype"):
        fortran_entries.entry(parse("MPI_X types:datatypes"))
