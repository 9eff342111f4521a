from tests.formats.mapping.sheets import read


def test_a_sale_stands_beside_the_ranks():
    sheet = "Item,Value,Sell,Sold for,Tom,Priya\nPiano,2500,,,1,2\nClock,700,,,2,1\n"
    problem = read(sheet + "Car,900,yes,800,3,3", kind="goods").problem
    assert [person.name for person in problem.people] == ["Tom", "Priya"]
    assert problem.item("Car").sold_for == 800
