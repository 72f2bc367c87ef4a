import datetime

import pytest
import xlsxwriter
from odf import opendocument, table, text

from planner.prepare import Completion
from tests.support.input_files import (
    DEMANDS,
    LINKS,
    NODES,
    cells,
    ends,
    folder,
    read,
    refusal,
    tariffs,
    workbook,
)


def open_document(path, sheets):
    document = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        sheet = table.Table(name=title)
        for row in cells(rows):
            line = table.TableRow()
            for value in row:
                typed = {"valuetype": "float", "value": value} if isinstance(value, float) else {}
                cell = table.TableCell(**(typed or {"valuetype": "string"}))
                cell.addElement(text.P(text=str(value)))
                line.addElement(cell)
            # LibreOffice pads every row and sheet out to its edge like this.
            line.addElement(table.TableCell(numbercolumnsrepeated=16_000))
            sheet.addElement(line)
        padding = table.TableRow(numberrowsrepeated=1_000_000)
        padding.addElement(table.TableCell(numbercolumnsrepeated=16_000))
        sheet.addElement(padding)
        document.spreadsheet.addElement(sheet)
    document.save(path)
    return path


@pytest.mark.parametrize(("write", "name"), [(workbook, "n.xlsx"), (open_document, "n.ods")])
@pytest.mark.parametrize("titles", [("Links", "Traffic", "Sites"), ("Sheet1", "Sheet2", "Sheet3")])
def test_a_workbook_equals_the_folder(tmp_path, write, name, titles):
    sheets = dict(zip(titles, ("Offer 2026\n\n" + LINKS, DEMANDS, NODES), strict=True))
    network, said = read(write(tmp_path / name, {"Read me": "Ask us"} | sheets))
    assert network.fingerprint == read(folder(tmp_path / "clean"))[0].fingerprint
    assert network.sites.lat[0] == 50.938 and "Did not read 'Read me'" in said


def test_numbers_as_ids_and_a_matrix(tmp_path):
    links = [["From", "To", "buy", "rent"], [7, "007", "€ 1.200,50", 1], ["007", 8, 2, 1]]
    path = workbook(tmp_path / "n.xlsx", {"Links": links, "2026": ",7,8\n7,,3\n8,1,"})
    network, _ = read(path)
    assert ends(network, network.demands) == [("7", "8"), ("8", "7")]
    assert network.links.buy.tolist() == [1200.5, 2]


def test_merged_cells_hidden_sheets_and_dates(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "n.xlsx") as book:
        page = book.add_worksheet("Offer")
        page.write_row(0, 0, ["Link", "From", "To", "Tier", "Fixed", "Per unit", "Valid"])
        for column, value in enumerate(["L1", "Köln", "Mainz"]):
            page.merge_range(1, column, 2, column, value)
        page.write_row(1, 3, [1, 0, 8])
        page.write_row(2, 3, [2, 500, 2])
        page.write(1, 6, datetime.date(2026, 5, 1), book.add_format({"num_format": "d.m"}))
        old = book.add_worksheet("Links")
        old.write_row(0, 0, ["From", "To"])
        old.hide()
    network, _ = read(tmp_path / "n.xlsx", completion=Completion(generate_demands="all-pairs"))
    assert tariffs(network) == {"L1": "tiers: tier 1 = 0 + 8/unit | tier 2 = 500 + 2/unit"}
    assert network.links.properties == {"Valid": ["2026-05-01"]}


def test_a_fault_names_sheet_row_and_column(tmp_path):
    sheets = {"Links": "Title\n\n" + LINKS.replace("1200", "tbd"), "Demands": DEMANDS}
    message = refusal(workbook(tmp_path / "n.xlsx", sheets))
    assert "n.xlsx sheet 'Links' column 'buy', row 4 ('tbd')" in message


def test_a_workbook_of_sites_is_greenfield(tmp_path):
    path = workbook(tmp_path / "n.xlsx", {"Sheet1": NODES})
    assert "--candidates" in refusal(path)
    completion = Completion(buy_per_km=1, rent_per_km=1, candidates="nearest", hub="Bonn")
    assert len(read(path, completion=completion)[0].links) == 3
