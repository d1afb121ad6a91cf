import csv
import io
import zipfile
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mfsn
from mfsn import InputError, InputWarning, Offer, TooLargeError
from mfsn.io._case_file import BUNDLED
from tests.support.tables import CLEAN, HEAD, workbook

QUIET = pytest.mark.filterwarnings("ignore::mfsn.InputWarning")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def offers(content, name="quotes.csv", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return mfsn.load_case(folder / name, lines=1, demand=1, **options).offers

    return offers


@pytest.mark.parametrize(
    "text",
    [
        "Quotes; spring\n\n Vendor ;STEP;Notes;Price (€);Availability;Capacity [pcs/h];"
        "Yield rate %;Available\nA;cut;x;1.200,50 €;0,98;2.400;95;6\n"
        ";;;;;;;\nB; - ;;900;97,5 %;1 500;100;3\n"
        "A;weld;;15.000;0,9;800;87,5;1.000\n;Total;;17.100,50;;;;\n",
        f'{HEAD}\ncut\n,A,"$1,200.50",98%,"2,400",.95,6\n,B,900,0.975,1.5e3,1,3\n{HEAD}\n'
        "weld\n,A,USD 15'000,0.9,800,0.875,1000,,\n",
        "process\tsupplier\tcost\tMTBF\tMTTR\tcapacity\tyield\tstock\n"
        "\t\t$\th\tmin\t\t-\t-\n"
        "cut\tA\t1200.5\t49\t60\t2400\t0.95\t6\ncut\tB\t900\t78\t2 h\t1500\t1\t3\n"
        "weld\tA\t15000\t4.5\t30\t800\t0.875\t1000",
    ],
    ids=["european", "sections", "times"],
)
@QUIET
def test_a_table_as_people_save_it_reads_as_the_clean_one(read, text):
    assert tuple(replace(offer, mttr=None) for offer in read(text)) == CLEAN


def test_a_workbook_is_searched_for_its_table(read):
    rows = [["Quotes"], [], [*HEAD.split(",")[:5], "Yield (%)", "Stock"]]
    rows += [
        ["cut", "A", 1200.5, 0.98, 2400, 0.9 + 0.05, 6],
        [None, "B", "900", "97.5%", 1500, 1, 3],
    ]
    rows += [["weld", "A", 15000, 0.9, 800, 0.875, 1000]]
    assert read(workbook(Cover=[["Dear reader"]], Quotes=rows), "q.xlsx") == CLEAN
    twice = workbook(Old=rows[:4], New=rows)
    with pytest.raises(InputError, match=r"'Old', 'New' each hold .* --sheet"):
        read(twice, "q.xlsx")
    assert read(twice, "q.xlsx", sheet="New") == CLEAN
    rows[3][2] = True
    with pytest.raises(InputError, match="sheet 'Q': row 4, cell D4: cost must be a number"):
        read(workbook(Q=rows), "q.xlsx")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Ätzen", "Müller & Söhne", "Société Générale €"]),
        ("cp1250", ["cięcie", "Łódź Maszyny", "Świdnica"]),
        ("cp1250", ["Řezání", "Strojírny Třinec", "Škoda Plzeň"]),
        ("cp1250", ["hegesztés", "Győri Gépgyár", "Műszer"]),
        ("cp1254", ["Taşlama", "Yılmaz Makine", "Doğan Çelik"]),
        ("cp1257", ["šlifavimas", "Vilniaus įranga", "Gamintojų sąjunga"]),
        ("cp1252", ["découpe", "Björk & Sønn", "Máquinas Peña"]),
        ("cp874", ["การตัด", "บริษัท ไทย", "เครื่องจักร"]),
        ("cp1255", ["חיתוך", "מכונות ישראל", "תעשיות"]),
        ("cp1256", ["القطع", "شركة المعدات", "مصنع"]),
        ("gbk", ["焊接", "A", "B"]),
        ("cp950", ["測試", "甲公司", "B"]),
        ("cp949", ["용접", "A", "B"]),
        ("cp1251", ["травление", "Уралмаш завод", "Станкостроитель"]),
        ("gbk", ["清洗制绒", "北方华创", "上海微电子装备"]),
        ("cp950", ["網版印刷", "台灣機械", "東台精機股份有限公司"]),
        ("cp949", ["식각", "한국기계", "주성엔지니어링"]),
        ("cp1253", ["κοπή", "Μηχανές Αθηνών", "Ελληνική βιομηχανία"]),
        ("cp932", ["エッチング", "東京エレクトロン", "株式会社やまだ"]),
    ],
)
def test_a_code_page_is_given_or_guessed_with_a_warning(read, page, names, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    text = f"{HEAD}\n" + "".join(f"{names[0]},{name},1,1,1,1,1\n" for name in names[1:])
    with pytest.warns(InputWarning, match="not UTF-8"):
        assert read(text.encode(page)) == read(text)
    assert read(text.encode(page), encoding=page) == read(text)


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(read):
    with pytest.raises(InputError, match="line 3 is not UTF-8"):
        read(f"{HEAD}\nŘezání,Škoda Plzeň,1,1,1,1,1\n".encode() + b"\xe4,B,1,1,1,1,1")


def test_the_locale_decides_between_code_pages_and_the_others_are_named(read, monkeypatch):
    data = f"{HEAD}\n包工,A,1,1,1,1,1".encode("gbk")
    for name, page, other in (("zh_CN.UTF-8", "gbk", "cp949"), ("ko_KR.UTF-8", "cp949", "gbk")):
        monkeypatch.setenv("LC_ALL", name)
        with pytest.warns(InputWarning, match=f"read as {page} .* could also be .*{other}"):
            assert read(data)[0].process == "包工".encode("gbk").decode(page)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('a,A,1,1,"1,200",1,1', "row 2, cell E2: capacity '1,200' could be 1.2 or 1200"),
        ('a,A,"2,5",0.9,1.200,1,1', "cell E2: capacity '1.200' could be"),
        ("a,A,1,0.9,1,1,1.200", "cell G2: stock must be a whole number"),
        ("a,A,1,98,1,1,1\na,B,1,0.97,1,1,1", "cell D2: reliability 98 may or may not be"),
        ("a,A,1,1,1,101%,1", "cell F2: yield must be"),
        ("a,A,$5,1,1,1,1\na,B,5 €,1,1,1,1", "cell C3: .*another currency"),
        ("a,A,12k,1,1,1,1", "cell C2: cost must be a number"),
        ("a,A,1.2.3,1,1,1,1", "cell C2: cost must be a number"),
        ("a,A,1,0,98,1,1,1", "row 2 has more cells than the header"),
        ("a,A,1,1,1,1,1\na,A,2,1,1,1,1", "cell B3: .*two offers.*row 2"),
        ("cut,A,1,1,1,1,1\nCut,B,1,1,1,1,1", "cell A3: .*spell them alike"),
        ("cut,A,1,1,1,1,1\ncut.,B,1,1,1,1,1", "cell A3: .*spell them alike"),
        ('a,A,1,1,1,1,"1\nb,A,1,1,1,1,1', "is a quote left open"),
        ("a,A,120¹,1,1,1,1", "cell C2: cost must be a number"),
        (
            "process,supplier,capacity,yield,cost,reliability,stock",
            "row 2 is a header that differs",
        ),
        (",A,1,1,1,1,1", "cell A2: process is empty"),
        ("a,,x,1,1,1,1\nb,A,1,1,0,1", "(?s)4 faults:.*B2.*C2.*E3.*G3: stock is empty"),
    ],
)
def test_what_is_bad_or_ambiguous_is_named_by_its_cell(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"{HEAD}\n{rows}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace("cost", "cost (USD)") + "\na,A,¥5,1,1,1,1", "another currency"),
        (f"{HEAD},currency\na,A,1,1,1,1,1,USD\na,B,1,1,1,1,1,JPY", "cell C3: .*JPY against USD"),
        (f"{HEAD},notes\na,A,1,1,1,1,1\na,B,1,1,1,200,1,5", "row 3 has more cells"),
        (HEAD.replace("reliability", "MTBF (1000 h),MTTR (h)") + "\na,A,1,2,8,1,1,1", "'1000 h'"),
        (HEAD.replace("reliability", "MTBF (years),MTTR") + "\na,A,1,2,8,1,1,1", "only one of"),
    ],
)
def test_the_header_can_show_that_a_cell_is_wrong(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_assumptions_are_reported(read):
    with pytest.warns(InputWarning, match="read as percentages"):
        assert read(f"{HEAD}\na,A,1,98,1,1,1\na,B,1,97.5,1,1,1")[1].reliability == 0.975
    with pytest.warns(InputWarning, match="row 3 has no offer"):
        assert len(read(f"{HEAD}\na,A,1,1,1,1,1\nPrices are net")) == 1
    with pytest.raises(InputError, match="'price' and 'unit cost' could each be the cost"):
        read(HEAD.replace("cost", "price,unit cost"))


def test_past_a_limit_a_table_is_refused(read):
    with pytest.raises(TooLargeError, match="10,000 offers"):
        read(HEAD + "\na,A,1,1,1,1,1" * 10_001)
    with pytest.raises(TooLargeError, match="cells"):
        read(workbook(Far={1_000_000: [None] * 999 + [1]}), "q.xlsx")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(65 * 2**20))
    with pytest.raises(TooLargeError, match="unpacked"):
        read(buffer.getvalue(), "q.xlsx")
    with pytest.raises(InputError, match="not a workbook"):
        read(b"PK\x03\x04", "q.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@QUIET
def test_case_files_are_read_in_any_encoding(tmp_path, encoding):
    case = mfsn.Case(offers=[Offer("Ätzen", "Müller", 1, 1, 1, 1, 1)], lines=1, demand=1)
    mfsn.save_case(case, path := tmp_path / "case.toml")
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert mfsn.load_case(path) == case


NAMES = st.text('ab,;"=<工éЖ ', min_size=1, max_size=6).map(
    lambda text: f"x{text.replace(' ', '_')}x"
)
SHARES = st.decimals("0.5", "0.9999", places=4)
AMOUNTS = st.decimals("0.01", "9999999", places=2)


@given(
    st.lists(
        st.tuples(NAMES, NAMES, AMOUNTS, SHARES, AMOUNTS, SHARES, st.integers(1, 99_999)),
        min_size=1,
        max_size=5,
        unique_by=lambda row: row[:2],
    ),
    st.permutations(range(7)),
    st.sampled_from([".,", ",.", ", ", ".'"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.booleans(),
)
@QUIET
def test_any_dialect_reads_back(read, rows, order, marks, separator, end, encoding, percent):
    def written(column, value):
        if column in (3, 5) and percent:
            return written(0, (value * 100).quantize(Decimal("0.01"))) + "%"
        return (
            value if isinstance(value, str) else f"{value:,}".translate(str.maketrans(".,", marks))
        )

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=end)
    writer.writerow([HEAD.upper().split(",")[column] for column in order])
    writer.writerows([written(column, row[column]) for column in order] for row in rows)
    assert read(text.getvalue().encode(encoding)) == tuple(Offer(*row) for row in rows)


@given(st.booleans(), st.integers(0, 999), st.binary(max_size=4))
@QUIET
def test_damage_gives_a_table_or_a_clear_error(read, is_workbook, place, noise):
    data = (BUNDLED / "starter" / "machines.csv").read_bytes()
    if is_workbook:
        data = workbook(Q=list(csv.reader(data.decode().splitlines())))
    place = place * len(data) // 1000
    with suppress(InputError):
        offers = read(
            data[:place] + noise + data[place + 1 :], "q.xlsx" if is_workbook else "q.csv"
        )
        assert 1 <= len(offers) <= 8
