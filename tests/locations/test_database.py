import os
import subprocess
import sys

import pytest
from sectorplan.locations.database import PASSWORD_VARIABLE, checked_url, is_database, transaction
from sectorplan.locations.paths import is_passing
from sectorplan.locations.relations import relations
from sectorplan.pipeline import InputError


def answer(url, query="select 1"):
    with transaction(url) as connection:
        return connection.exec_driver_sql(query).scalar()


def test_a_database_is_told_from_a_folder():
    assert all(map(is_database, ["sqlite:///a.db", "postgres://host/db", "mysql+pymysql://host/db"]))
    assert not any(map(is_database, ["sqlite", "s3://bucket/tables", "file:///a.db", {}]))


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hush@127.0.0.1/db",
        "postgresql://me@127.0.0.1/db?password=hush",
        "mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Dhush",
        "postgresql://me:hush@127.0.0.1:port/db",
    ],
)
def test_a_url_with_a_password_is_refused_and_not_shown(url):
    with pytest.raises(InputError) as caught:
        checked_url(url)
    assert "hush" not in str(caught.value)


def test_other_options_stay_and_a_file_gets_its_whole_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert checked_url("sqlite:///a.db") == f"sqlite:///{tmp_path}/a.db"
    assert checked_url("postgresql://me@host/db?sslmode=require") == "postgresql://me@host/db?sslmode=require"


@pytest.mark.parametrize("kind", ["sqlite", "duckdb"])
def test_reading_makes_no_file(tmp_path, kind):
    with pytest.raises(InputError, match="no such file"):
        answer(f"{kind}:///{tmp_path}/absent.db")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_driver_is_named_with_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(InputError, match=r"pip install 'psycopg\[binary\]'"):
        answer("postgresql://127.0.0.1/db")


def test_a_database_that_does_not_answer_may_do_so_later(free_port):
    with pytest.raises(OSError, match="does not answer") as caught:
        answer(f"postgresql://me@127.0.0.1:{free_port()}/db")
    assert is_passing(caught.value)


def test_a_wrong_password_or_name_is_the_users_to_mend(postgres_url, monkeypatch):
    with pytest.raises(InputError, match="does not exist"):
        answer(f"{postgres_url}_absent")
    right = os.environ["PGPASSWORD"]
    monkeypatch.setenv("PGPASSWORD", "hush")
    with pytest.raises(InputError, match=r"refuses the login.*PGPASSWORD") as caught:
        answer(postgres_url)
    assert "hush" not in str(caught.value)
    monkeypatch.setenv(PASSWORD_VARIABLE, right)
    assert answer(postgres_url) == 1


@pytest.mark.parametrize("database_url", ["sqlite", "duckdb", "postgresql"], indirect=True)
def test_a_fault_takes_back_even_a_new_table(database_url):
    with pytest.raises(InputError, match="absent"), transaction(database_url, writing=True) as connection:
        connection.exec_driver_sql("create table made (a int)")
        connection.exec_driver_sql("select * from absent")
    with transaction(database_url) as connection:
        assert relations(connection) == []


def test_the_database_itself_refuses_a_reader_any_change(database_url):
    with transaction(database_url, writing=True) as connection:
        connection.exec_driver_sql("create table made (a int)")
    with pytest.raises(InputError, match=r"(?i)read.?only"):
        answer(database_url, "drop table made")
    assert answer(database_url, "select count(*) from made") == 0


def test_a_duckdb_file_that_another_process_holds_may_be_free_later(tmp_path):
    hold = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, tmp_path / "a.duckdb"], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(OSError, match="in use") as caught:
            answer(f"duckdb:///{tmp_path}/a.duckdb")
    assert is_passing(caught.value) and answer(f"duckdb:///{tmp_path}/a.duckdb") == 1


def test_a_reader_sees_one_snapshot(postgres_url):
    def change(statement):
        with transaction(postgres_url, writing=True) as connection:
            connection.exec_driver_sql(statement)

    change("create table made (a int)")
    with transaction(postgres_url) as reader:
        before = reader.exec_driver_sql("select count(*) from made").scalar()
        change("insert into made values (1)")
        assert reader.exec_driver_sql("select count(*) from made").scalar() == before == 0
