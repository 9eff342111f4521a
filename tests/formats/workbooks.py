"""Workbooks made by other libraries than the ones that the product reads and writes with."""

import io

import openpyxl
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def xlsx(merged=(), hidden=(), **sheets):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    workbook.save(content)
    return content.getvalue()


def ods(rows, repeat=1):
    document, table, content = OpenDocumentSpreadsheet(), Table(name="Sheet1"), io.BytesIO()
    for values in rows:
        row = TableRow(numberrowsrepeated=repeat)
        for value in values:
            typed = (
                {"valuetype": "float", "value": value}
                if value.isdigit()
                else {"valuetype": "string"}
            )
            cell = TableCell(numbercolumnsrepeated=min(repeat, 16_000), **typed)
            cell.addElement(P(text=value))
            row.addElement(cell)
        table.addElement(row)
    document.spreadsheet.addElement(table)
    document.save(content)
    return content.getvalue()
