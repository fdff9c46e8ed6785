import weakref

from nhdp.remembering import while_alive


class Owner:
    pass


def test_a_result_is_made_once_for_each_owner_and_goes_with_it():
    make = while_alive(lambda owner, size: Owner())
    first = Owner()
    second = Owner()
    assert make(first, 1) is make(first, 1)
    assert len({make(first, 1), make(first, 2), make(second, 1)}) == 3
    owner = weakref.ref(first)
    result = weakref.ref(make(first, 1))
    del first
    assert (owner(), result()) == (None, None)
