"""Workbooks as engineers keep them."""

from openpyxl import Workbook

TITLES = ["Task", "Period (ms)", "WCRT (ms)", "Deadline (ms)"]
BRAKE = [["Camera", 40, 9], ["Detection", 40, 24], ["Fusion", 20, 7], ["Braking", 5, 2]]
TASKS = [TITLES[:3], *BRAKE, ["Radar", 50, 12]]
PEDAL = [TITLES, ["Pedal", 10, 1, 30], ["Engine", 10, 3]]
ECUS = [
    ["ECU", *TITLES],
    ["CAM", "Camera", 33, 8, 145],
    ["ADAS", "Detection", 50, 30],
    ["ADAS", "Decision", 20, 4],
    ["ESP", "Braking", 10, 2],
]


def book(folder, sheets, merged=(), hidden=()):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    workbook.save(folder / "system.xlsx")
    return folder / "system.xlsx"
