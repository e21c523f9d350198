"""One made-up retracted paper, as each program would export it."""

import io

from openpyxl import Workbook

TITLE, ABSTRACT = "Delays in Zürich", "The mean was 5·2 days (95% CI 4.1–7.0)."
DOI, PMID = "10.1234/abc", "32000001"
EXPORTS = {
    "ris": f"TY  - JOUR\nTI  - {TITLE}\nAU  - A, Author\nAB  - {ABSTRACT.replace(' (', chr(10) + '(')}\n"
    f"PY  - 2020\nDA  - Mar\nDO  - {DOI}\nAN  - {PMID}\nDP  - NLM\nN1  - Retracted Publication\nER  - \n",
    "medline": f"PMID- {PMID}\nDP  - 2020 Mar\nTI  - Delays in\n      Zürich\nLID - {DOI} [doi]\n"
    f"AB  - {ABSTRACT}\nFAU - A, Author\nRIN - J. 2021. PMID: 33000001\nSO  - J. 2020.\n\n",
    "bibtex": '@article{key,\ntitle = {{Delays} in Z{\\"{u}}} # "rich",\nauthor = {A, Author},\n'
    "abstract = {The mean was 5{\\textperiodcentered}2 days (95% CI 4.1--7.0).},\nyear = 2020, month = mar,\n"
    f"doi = {{{DOI}}},\npmid = {{{PMID}}},\ntype = {{Retracted}}\n}}\n",
    "endnote": f"%0 Journal Article\n%T {TITLE}\n%A A, Author\n%X {ABSTRACT}\n%D 2020\n%8 Mar\n%R {DOI}\n"
    f"%M {PMID}\n%9 Retracted Publication\n\n",
    "endnote xml": f"<xml><records><record><titles><title><style>{TITLE}</style></title></titles>"
    f"<contributors><authors><author>A, Author</author></authors></contributors><abstract>{ABSTRACT}"
    "</abstract><dates><year>2020</year><pub-dates><date>Mar</date></pub-dates></dates>"
    f"<accession-num>{PMID}</accession-num><electronic-resource-num>{DOI}</electronic-resource-num>"
    "<work-type>Retracted Publication</work-type></record></records></xml>\n",
    "web of science": f"FN Clarivate Analytics Web of Science\nVR 1.0\nPT J\nAU A, Author\nTI Delays in\n"
    f"   Zürich\nDT Article; Retracted Publication\nAB {ABSTRACT}\nPD MAR\nPY 2020\nDI {DOI}\nPM {PMID}\n"
    "ER\n\nEF\n",
    "web of science tabs": "PT\tAU\tTI\tDT\tAB\tPD\tPY\tDI\tPM\n"
    f"J\tA, Author\t{TITLE}\tRetracted Publication\t{ABSTRACT}\tMAR\t2020\t{DOI}\t{PMID}\t\n",
    "pubmed xml": f"<PubmedArticleSet><PubmedArticle><MedlineCitation><PMID>{PMID}</PMID><Article><Journal>"
    "<JournalIssue><PubDate><Year>2020</Year><Month>Mar</Month></PubDate></JournalIssue></Journal>"
    f'<ArticleTitle>{TITLE}</ArticleTitle><ELocationID EIdType="doi">{DOI}</ELocationID><Abstract>'
    f"<AbstractText>{ABSTRACT}</AbstractText></Abstract><AuthorList><Author><LastName>A</LastName>"
    '<ForeName>Author</ForeName></Author></AuthorList><PublicationTypeList><PublicationType UI="D016441"/>'
    "</PublicationTypeList></Article></MedlineCitation></PubmedArticle></PubmedArticleSet>\n",
    "zotero": "Key,Item Type,Author,Title,DOI,Abstract Note,Date,Extra,Retracted\n"
    f'K1,journalArticle,"A, Author",{TITLE},{DOI},{ABSTRACT},2020-03,Publisher: P PMID: {PMID},yes\n',
    "embase by row": f'"TITLE","{TITLE}"\n"AUTHOR NAMES","A, Author"\n"DATE OF PUBLICATION","Mar 2020"\n'
    f'"PUBLICATION TYPE","Retracted"\n"ABSTRACT","{ABSTRACT}"\n"MEDLINE PMID","{PMID}"\n"DOI","{DOI}"\n\n',
    "json lines": f'{{"title": "{TITLE}", "abstract": "{ABSTRACT}", "authors": ["A, Author"], '
    f'"date": "2020-03", "doi": "{DOI}", "pmid": {PMID}, "retracted": true}}\n',
}


def workbook(*sheets):
    book = Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
