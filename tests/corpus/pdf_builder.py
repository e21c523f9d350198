"""Small PDFs in the standard fonts, with every word placed by the test."""

FONTS = {"roman": "Times-Roman", "bold": "Helvetica-Bold", "sans": "Helvetica"}
PICTURE = "q 500 0 0 700 50 50 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q"
BROKEN = None
"""In place of a page's content: the page tree names an object that is not there."""


def text(x, y, *pieces, size=10, font="roman"):
    """A line, `y` points from the top. A piece in a tuple is (text, rise): small, and raised or lowered."""
    shown = []
    for piece in pieces:
        words, rise = piece if isinstance(piece, tuple) else (piece, 0)
        shown.append(
            f"/{font} {size * (0.65 if rise else 1)} Tf {rise} Ts <{words.encode('cp1252').hex()}> Tj"
        )
    return f"BT {x} {792 - y} Td {' '.join(shown)} ET\n"


def column(x, y, lines, leading=12, **style):
    return [text(x, y + leading * index, line, **style) for index, line in enumerate(lines)]


def pdf(*pages, locked=False):
    fonts = "".join(
        f"/{key} << /Type /Font /Subtype /Type1 /BaseFont /{name} /Encoding /WinAnsiEncoding >>"
        for key, name in FONTS.items()
    )
    objects, kids = ["<< /Type /Catalog /Pages 2 0 R >>", ""], []
    for page in pages:
        if page is BROKEN:
            kids.append("999 0 R")
            continue
        content = "".join(page)
        objects.append(f"<< /Length {len(content)} >>\nstream\n{content}\nendstream")
        objects.append(
            f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents {len(objects)} 0 R "
            f"/Resources << /Font << {fonts} >> >> >>"
        )
        kids.append(f"{len(objects)} 0 R")
    objects[1] = f"<< /Type /Pages /Count {len(kids)} /Kids [{' '.join(kids)}] >>"
    lock = ""
    if locked:  # The empty password does not give these hashes.
        objects.append(f"<< /Filter /Standard /V 1 /R 2 /P -4 /O <{'ab' * 32}> /U <{'cd' * 32}> >>")
        lock = f"/Encrypt {len(objects)} 0 R /ID [<01> <01>]"
    file, table = "%PDF-1.4\n", "0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(file):010} 00000 n \n"
        file += f"{number} 0 obj\n{body}\nendobj\n"
    size = len(objects) + 1
    trailer = f"trailer\n<< /Size {size} /Root 1 0 R {lock} >>\nstartxref\n{len(file)}\n%%EOF\n"
    return f"{file}xref\n0 {size}\n{table}{trailer}".encode()
