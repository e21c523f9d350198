"""From the characters on a PDF's pages to a paper: glyphs, margins, columns, blocks, then the article."""
