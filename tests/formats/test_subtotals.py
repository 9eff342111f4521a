from tests.formats.mapping.sheets import read


def test_the_sum_of_a_french_poll_is_nobody():
    sheet = "Nom;Bar;Caisse;Parking\nÉlise;1;0;0\nHugo;0;1;1\nInès;1;1;0\nSomme;2;2;1"
    assert len(read(sheet, scores=True).problem.people) == 3


def test_the_total_of_a_room_is_no_item():
    sheet = "Item,Value\nSofa,300\nLamp,25\nTotal lounge,325\nBed,200\nTotal estate,525"
    assert [i.name for i in read(sheet, kind="goods").problem.items] == ["Sofa", "Lamp", "Bed"]
