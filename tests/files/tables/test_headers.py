import pytest

from tests.tables import CLEAN, CLEAN_ROWS, HEADER, read
from tolsel_evo.files.tables.headers import parse_header, usual_name
from tolsel_evo.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("Dim. Name", "dimension", ""),
        ("PROCESSES", "process", ""),
        ("Tolerance (± mm)", "tolerance", "mm"),
        ("Tol +/- [µm]", "tolerance", "µm"),
        ("tolerance_um", "tolerance", "µm"),
        ("Tol （mm）", "tolerance", "mm"),
        ("±", "tolerance", ""),
        ("Cost per part (USD)", "cost", "$"),
        ("Cost €/pc", "cost", "€"),
        ("CycleTime", "time", ""),
        ("Time in seconds", "time", "s"),
        ("Time (s)", "time", "s"),
        ("Hours", "time", "h"),
        ("Nennmaß / mm", "nominal", "mm"),
        ("+tol", "plus", ""),
        ("Tol (-)", "minus", ""),
        ("Tol - (in)", "minus", "in"),
        ("Tolerance (upper)", "upper", ""),
        ("Tol. min", "min_tolerance", ""),
        ("Cost/h", "rate", "h"),
        ("Rate (€/h)", "rate", ""),
        ("Set-up cost", "setup_cost", ""),
        ("Rüstzeit [min]", "setup_time", "min"),
        ("Taux de rebut (%)", "scrap", "%"),
        ("Tamaño de lote", "batch", ""),
        ("Tolleranza (µm)", "tolerance", "µm"),
        ("Custo", "cost", ""),
        ("基準寸法", "nominal", ""),
        ("Nominal 公称值 (mm)", "nominal", "mm"),
        ("上偏差Upper deviation", "upper", ""),
        ("Toleranz / Tolerance", "tolerance", ""),
        ("Oberes Abmaß Upper deviation", "upper", ""),
        ("方向（Direction）", "direction", ""),
    ],
)
def test_common_headers(text, name, unit):
    assert (usual_name(text), parse_header(text).unit) == (name, unit)


@pytest.mark.parametrize("text", ["Time (€)", "Lead time", "Tol. band", "Part (kg)"])
def test_headers_that_mean_something_else(text):
    assert usual_name(text) is None


def test_a_header_can_be_pointed_to(tmp_path):
    text = CLEAN.replace("tolerance", "Tol. band (mm)")
    assert 'not used: "Tol. band (mm)"' in read(tmp_path, text).notes
    assert read(tmp_path, text, columns={"tolerance": "tol. band"}).rows == CLEAN_ROWS
    with pytest.raises(InputError, match=r'unknown header "Tol\. bend"; did you mean'):
        read(tmp_path, text, columns={"tolerance": "Tol. bend"})
    with pytest.raises(InputError, match='did you mean "tolerance"'):
        read(tmp_path, text, columns={"tolerence": "Tol. band"})


def test_the_closer_name_wins_and_a_tie_is_an_error(tmp_path):
    found = read(tmp_path, "Part,Feature,Price,Cost\nhub,bore,9,4\n")
    assert found.rows == [("bore", "1", None, 4)] and '"Part", "Price"' in found.notes
    with pytest.raises(InputError, match=r'columns B .* and C .* columns=."cost"'):
        read(tmp_path, "dimension,Cost ($),Cost (€)\nbore,9,4\n")


def test_a_qualified_header_is_said(tmp_path):
    found = read(tmp_path, CLEAN.replace("tolerance", "Tolerance (typical)"))
    assert "read as a ± half-width" in found.notes


def test_other_columns_are_criteria_only_when_named(tmp_path):
    text = HEADER[:-1] + ",Energy (kWh),CO₂ (kg CO2e),Length,a\nd,p,1,2,3,500 Wh,-5,6,7\n"
    assert read(tmp_path, text).rows == [("d", "p", 1, 2, 3)]
    found = read(tmp_path, text, minimize=["Cost", "energy", "length"], limits={"co2": 1, "a": 9})
    assert found.rows == [("d", "p", 1, 2, 3, 0.5, 6, -5, 7)]
    assert found.definition.minimize == ("cost", "energy", "length")
    assert found.assembly.units == {"energy": "kWh", "co2": "kg CO2e"}
    with pytest.raises(InputError, match='unknown criterion "enrgy"; did you mean "energy'):
        read(tmp_path, text, minimize="enrgy")


def test_a_criterion_may_go_by_its_header(tmp_path):
    found = read(tmp_path, CLEAN.replace("time", "Cycle Time"), limits={"cycle time": 9})
    assert found.limits == {"time": 9}


@pytest.mark.parametrize(
    ("name", "header"),
    [("tolerance", "Tolerance (total)"), ("cost", "Cost (€/min)"), ("time", "Time (pcs per hour)")],
)
def test_a_header_that_means_something_else_stops_until_it_is_pointed_to(tmp_path, name, header):
    table = CLEAN.replace(name, header)
    with pytest.raises(InputError, match=f'columns=."{name}"'):
        read(tmp_path, table)
    assert read(tmp_path, table, columns={name: header}).rows == CLEAN_ROWS


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Feature / Dim", "dimension"),
        ("Machine / cell", "machine"),
        ("M/C", "machine"),
        ("C/T (s)", "time"),
        ("Nom. size", "nominal"),
        ("Capability ± (mm)", "capability"),
        ("Process / machine", None),
        ("Cost / batch", None),
    ],
)
def test_shop_floor_headers(header, name):
    assert usual_name(header) == name


def test_a_table_without_tolerances_says_so_if_a_column_is_left_over(tmp_path):
    assert "no tolerance column" in read(tmp_path, CLEAN.replace("tolerance", "keeps")).notes


def test_a_column_of_masses_is_not_the_german_dimension(tmp_path):
    text = "Mass,Maß,Verfahren,Kosten\n2.5,Welle,drehen,4\n"
    assert read(tmp_path, text, minimize="cost,mass").rows == [("Welle", "drehen", None, 4, 2.5)]
    assert read(tmp_path, "Part,Mass,Cost\nhub,2.5,4\n").rows == [("hub", "1", None, 4)]


def test_ignore_leaves_a_column_out_and_silences_its_note(tmp_path):
    text = "Name,Tol,Weight,Cost\nhub,0.1,7,tbd,,8\n".replace("Cost", "Cost,,")
    found = read(tmp_path, text, ignore=["weight", "Cost", "F"])
    assert (found.rows, found.notes) == ([("hub", "1", 0.1)], "")
    with pytest.raises(InputError, match='unknown header "wieght"; did you mean "Weight"'):
        read(tmp_path, text, ignore="wieght")
