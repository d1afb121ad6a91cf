import io
import zipfile

import pytest
from matplotlib.figure import Figure
from python_calamine import CalamineWorkbook

import mfsn
from tests.support.plants import press


def test_the_workbook_holds_the_front_and_the_lists_with_names_as_text(tmp_path, hostile):
    mfsn.save_workbook(hostile, path := tmp_path / "report.xlsx")
    book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
    front, orders, stations = (book.get_sheet_by_index(i).to_python()[1:] for i in range(3))
    assert [row[0] for row in front] == [design.cost for design in hostile.front]
    assert {row[3] for row in stations} <= {offer.supplier for offer in hostile.case.offers}
    assert {"=1+1", "<r>&</r>"} & {row[2] for row in orders}
    first = hostile.front[hostile.compromises[0].index]
    assert sum(row[-1] for row in stations[: first.count.size]) == first.cost
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_a_result_plots_converts_and_displays(hostile):
    axes = hostile.plot(Figure().subplots())
    axes.figure.savefig(io.BytesIO())
    assert axes.lines[1].get_label() == "proven optimal"
    assert axes.lines[1].get_xdata().tolist() == [design.cost for design in hostile.front]
    frame = hostile.to_frame(stations=True)
    assert frame.shape == (len(hostile.front), 5 + 6)
    assert frame["reliability"].tolist() == [design.reliability for design in hostile.front]
    assert "&lt;img src=x&gt;" in hostile._repr_html_()


@pytest.mark.parametrize("terms", [{"reliability": 1}, {"demand": 9999}], ids=["sure", "empty"])
def test_odd_fronts_come_out_in_every_form(tmp_path, cli, terms):
    result = mfsn.solve(press(**terms))
    mfsn.save_result(result, tmp_path / "result.json")
    assert cli("report", tmp_path).status == 0
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".html", ".xlsx"}
    result.plot(Figure().subplots()).figure.savefig(io.BytesIO())
    assert len(result.to_frame()) == len(result.front)
    assert "plant" in result._repr_html_()


def test_the_workbook_has_the_reasons(solar_result, tmp_path):
    mfsn.save_workbook(solar_result, tmp_path / "report.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    design, case = solar_result.front[solar_result.compromises[0].index], solar_result.case
    why = mfsn.explain(case, design.supplier, design.count)

    def rows(sheet):
        _, first, *others = book.get_sheet_by_name(sheet).to_python()
        return [row[1:] for row in (first, *others) if row[0] == first[0]]

    assert rows("Headroom")[0][:3] == pytest.approx([why.cost, why.reliability, why.headroom])
    curve = {demand: missed for _, demand, _, missed in rows("Demand")}
    assert [curve[p.demand] for p in why.curve[3:-1]] == pytest.approx(
        [point.unreliability for point in why.curve[3:-1]], rel=1e-9
    )
    assert [row[5] for row in rows("Quotes")] == pytest.approx(
        [s.gain for s in why.sensitivities[:5]]
    )
    stations = [station.utilisation for line in why.lines for station in line.stations]
    assert [row[5] for row in rows("Utilisation")] == pytest.approx(stations)
    assert [row[1] for row in rows("Utilisation") if row[6]] == [
        line.bottleneck for line in why.lines
    ]
