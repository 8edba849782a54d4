import pytest


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("scene", ["waiting", "testing", "persistent", "cancelling", "tags",
                                   "tags_of_any_source", "any_tag"])
def test_each_of_many_messages_comes_in_its_turn(build, mupirun, scene, workers):
    assert mupirun(build("programs/long_lists.c"), scene, workers=workers).lines == ["600"]
