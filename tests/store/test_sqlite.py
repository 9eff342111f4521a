import io
import sqlite3
import threading
import time
from contextlib import closing

from evenhand.store.engine import open_engine


def test_a_writer_that_never_pauses_does_not_keep_another_out(tmp_path):
    engine, done = open_engine(f"sqlite:///{tmp_path}/a.sqlite"), threading.Event()
    turns = []

    def busy():
        while not done.is_set() and len(turns) < 100:
            with engine.begin():
                turns.append("busy")
                time.sleep(0.05)

    (thread := threading.Thread(target=busy)).start()
    for _ in range(3):
        while turns[-1:] != ["busy"] and thread.is_alive():
            time.sleep(0.01)
        with engine.begin():
            turns.append("other")
    done.set()
    thread.join()
    assert len(turns) < 30


def test_a_slow_senders_form_is_read_before_the_lock_is_taken(small_world):
    link = small_world.links(small_world.api.problem("inheritance"))["Tom"]
    free = []

    class Slow(io.BytesIO):
        def readinto(self, buffer):
            with closing(
                sqlite3.connect(small_world.store.engine.url.database, timeout=0)
            ) as other:
                free.append(other.execute("BEGIN IMMEDIATE"))
            return super().readinto(buffer)

    form = "application/x-www-form-urlencoded"
    answer = small_world.app.test_client().post(
        f"{link}/ranking", input_stream=Slow(b"ranking=[]"), content_type=form
    )
    assert (answer.status_code, bool(free)) == (409, True)
