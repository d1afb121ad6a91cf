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
    used = {
        names[supplier]
        for item in hostile.compromises
        for line in hostile.front[item.index].supplier
        for names, supplier in zip(hostile.case.suppliers, line, strict=True)
    }
    assert used & {"=1+1", "<r>&</r>"}
    assert {row[3] for row in stations} == {row[2] for row in orders} - {""} == used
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


@pytest.mark.parametrize(
    ("terms", "costs", "summary"),
    [({"reliability": 1}, [10], "1 design by"), ({"demand": 9999}, [], "The front is empty")],
    ids=["cannot-fail", "empty"],
)
def test_degenerate_fronts_can_be_exported_in_every_form(tmp_path, cli, terms, costs, summary):
    result = mfsn.solve(press(**terms))
    mfsn.save_result(result, tmp_path / "result.json")
    assert cli("report", tmp_path).status == 0
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".csv", ".html", ".xlsx"}
    result.plot(Figure().subplots()).figure.savefig(io.BytesIO())
    assert result.to_frame()["cost"].tolist() == costs
    assert summary in result._repr_html_()


def test_the_workbook_agrees_with_explain(solar_result, tmp_path):
    mfsn.save_workbook(solar_result, tmp_path / "report.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    design, case = solar_result.front[solar_result.compromises[0].index], solar_result.case
    why = mfsn.explain(case, design.supplier, design.count)

    def rows(sheet):
        _, first, *others = book.get_sheet_by_name(sheet).to_python()
        return [row[1:] for row in (first, *others) if row[0] == first[0]]

    assert rows("Headroom")[0][:3] == pytest.approx([why.cost, why.reliability, why.headroom])
    curve = {demand: failure for _, demand, _, failure in rows("Demand")}
    assert [curve[p.demand] for p in why.curve[3:-1]] == pytest.approx(
        [point.unreliability for point in why.curve[3:-1]], rel=1e-9, abs=0
    )
    assert [row[5] for row in rows("Quotes")] == pytest.approx(
        [s.gain for s in why.sensitivities[:5]]
    )
    stations = [station.utilisation for line in why.lines for station in line.stations]
    assert [row[5] for row in rows("Utilisation")] == pytest.approx(stations)
    assert [row[1] for row in rows("Utilisation") if row[6]] == [
        line.bottleneck for line in why.lines
    ]
